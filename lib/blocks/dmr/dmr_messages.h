// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/pdu.h"
#include "dmr/common/log.h"
#include "dmr/config/policy.h"

#include <gnuradio/logger.h>

// What homebrew_server and dmr_router share.

namespace gr::hamnet70 {

inline constexpr std::array<const char*, 2> talkgroup_keys{ "slot1_talkgroups",
                                                            "slot2_talkgroups" };

inline Metadata repeater_event(const char* event, dmr::RepeaterId id)
{
    return Metadata().set_text("event", event).set_integer("repeater_id", id);
}

/// A slot that carries all talkgroups has no key.
inline Metadata policy_event(dmr::RepeaterId id, const dmr::Policy& policy)
{
    Metadata meta = repeater_event("policy", id).set_flag("private_calls", policy.private_calls);
    for (size_t i = 0; i < talkgroup_keys.size(); i++) {
        const auto& listed = policy.slots[i].listed();
        if (!policy.slots[i].allows_all())
            meta.set(talkgroup_keys[i], pmt::init_u32vector(listed.size(), listed.data()));
    }
    return meta;
}

inline std::optional<dmr::Policy> parse_policy(const Metadata& meta)
{
    dmr::Policy policy{ .private_calls = meta.flag("private_calls").value_or(true) };
    for (size_t i = 0; i < talkgroup_keys.size(); i++) {
        const pmt::pmt_t listed = meta.get(talkgroup_keys[i]);
        if (pmt::is_u32vector(listed))
            policy.slots[i] = dmr::Talkgroups(pmt::u32vector_elements(listed));
        else if (!pmt::is_null(listed))
            return std::nullopt;
    }
    return policy;
}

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
