// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "dmr/common/log.h"
#include "dmr/routing/announcement.h"
#include "link/wire/frame.h"

#include <gnuradio/block.h>

// What the DMR blocks share.

namespace gr::hamnet70 {

/// Marks the PDUs that come from a link or are meant for one.
inline constexpr const char* link_key = "connection_name";

Metadata repeater_event(const char* event, dmr::RepeaterId id);

/// A key that would have its default is left out, such as that of a slot with all talkgroups.
Metadata policy_event(dmr::RepeaterId id, const dmr::Policy& policy);
/// Nothing if a key has a wrong type or value.
std::optional<dmr::Policy> parse_policy(const Metadata& meta);

inline constexpr uint8_t dmr_protocol = link::connectionless_protocol::dmr;

inline bool is_of_another_protocol(const Metadata& meta)
{
    return meta.integer("protocol_id").value_or(dmr_protocol) != dmr_protocol;
}

/// For the log of a drop.
inline std::string no_datagram(const pmt::pmt_t& message)
{
    return wrong_type(message, "a PDU with a DMRD datagram of 53 or 55 bytes");
}

/// A block's port `out`. While the block is stopped its subscribers may be gone, so what it has to
/// say then waits for the next start. The block's mutex guards it.
class HeldOutput
{
public:
    explicit HeldOutput(gr::block& block) : d_block(block)
    {
        block.message_port_register_out(port);
    }

    void publish(const Metadata& meta, ByteView data)
    {
        d_held.push_back(make_pdu(meta, data));
        set_running(d_running);
    }

    void set_running(bool running)
    {
        d_running = running;
        if (running)
            for (const pmt::pmt_t& message : std::exchange(d_held, {}))
                d_block.message_port_pub(port, message);
    }

    const pmt::pmt_t port = pmt::mp("out");

private:
    gr::block& d_block;
    bool d_running = false;
    std::vector<pmt::pmt_t> d_held; ///< no more than a logout for each login
};

inline dmr::Log log_to(gr::logger& logger, dmr::LogLevel level)
{
    return { level, [&logger](dmr::LogLevel of_line, const std::string& text) {
                constexpr std::array levels{ spdlog::level::debug, spdlog::level::info,
                                             spdlog::level::warn, spdlog::level::err };
                logger.d_logger->log(levels[static_cast<size_t>(of_line)],
                                     spdlog::string_view_t(text));
            } };
}

} // namespace gr::hamnet70
