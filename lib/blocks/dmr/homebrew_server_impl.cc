// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/homebrew_server.h>

#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/common/wiring.h"
#include "blocks/dmr/dmr_messages.h"
#include "blocks/dmr/socket_thread.h"
#include "common/require.h"
#include "dmr/peers/homebrew_server.h"
#include "io/net/homebrew_sockets.h"

namespace gr::hamnet70 {
namespace {

class homebrew_server_impl : public homebrew_server
{
public:
    homebrew_server_impl(const dmr::Config& config, bool announce)
        : gr::block("homebrew_server", no_streams(), no_streams()),
          d_may_announce(announce),
          d_sockets(config, log_to(*d_logger, config.logging.console_level)),
          d_server(config,
                   io::random_seed(),
                   log_to(*d_logger, config.logging.console_level),
                   callbacks())
    {
        for (const std::string& warning : config.warnings)
            d_logger->warn("{}", warning);
        for (const std::string& mistake : config.left_out)
            d_logger->error("{}", mistake);
        for (const dmr::LinkConfig& link : config.links)
            if (link.kind == dmr::LinkKind::outbound)
                d_logger->info("outbound_connections: '{}' is left to a homebrew_client block",
                               link.name);
            else
                d_logger->warn(
                    "openbridge_connections: '{}' is ignored; only 'hamnet70 dmr' has trunks",
                    link.name);
        if (config.dashboard)
            d_logger->warn("dashboard is ignored; only 'hamnet70 dmr' feeds one");
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { send(message); });
    }

    bool start() override
    {
        d_thread.start([this](int stop_signal) {
            set_running(true);
            serve(stop_signal);
            set_running(false);
        });
        return true;
    }

    bool stop() override
    {
        d_thread.stop();
        return true;
    }

    std::vector<int> ports() const override
    {
        std::vector<int> all;
        for (const dmr::Endpoint& address : d_sockets.addresses())
            all.push_back(address.port);
        return all;
    }

    Counters::Values counters() const override
    {
        const std::lock_guard lock(d_mutex);
        auto values = d_counters.values();
        values.merge(d_server.counters());
        values["send_failures"] = d_sockets.send_failures();
        return values;
    }

private:
    dmr::HomebrewServer::Callbacks callbacks()
    {
        return { .send = [this](const dmr::Endpoint& to,
                                ByteView datagram) { d_sockets.send(to, datagram); },
                 .on_policy =
                     [this](const dmr::Session& session) {
                         publish(policy_event(session.id, session.policy),
                                 { session.id, session.policy });
                         announce_after(seconds(1));
                     },
                 .on_logout =
                     [this](const dmr::Session& session, std::string_view, Time) {
                         publish(repeater_event("logout", session.id), { session.id });
                     },
                 .on_frame =
                     [this](const dmr::Frame& frame, Time) {
                         d_out.publish(keys_of(frame.repeater_id()), frame.bytes());
                     } };
    }

    static Metadata keys_of(dmr::RepeaterId id)
    {
        return Metadata().set_integer("repeater_id", id).set_integer("protocol_id", dmr_protocol);
    }

    /// Keys do not cross a radio link, so for one the PDU's bytes tell the event too.
    void publish(Metadata event, const dmr::Announcement& announcement)
    {
        if (!d_announces)
            return d_out.publish(event, {});
        if (!announcement.fits())
            d_logger->warn("repeater {}: only {} talkgroup ranges of a slot and as many "
                           "translations cross the radio link; join talkgroups into ranges",
                           announcement.id, dmr::Announcement::max_rows);
        d_out.publish(event.set_integer("protocol_id", dmr_protocol), announcement.serialise());
    }

    void announce_after(Duration pause)
    {
        d_pause = std::min(pause, dmr::Announcement::interval);
        d_announce_at = d_announces ? Clock::now() + d_pause : never;
    }

    /// Connectionless frames get lost, and the router may start later than we.
    void announce_again()
    {
        d_server.for_each_session([this](const dmr::Session& session) {
            d_out.publish(keys_of(session.id),
                          dmr::Announcement{ session.id, session.policy }.serialise());
        });
        announce_after(2 * d_pause);
    }

    void send(const pmt::pmt_t& message)
    {
        const auto pdu = parse_pdu(message);
        const auto frame = pdu ? dmr::Frame::parse(pdu->data) : std::nullopt;
        // Whatever else a station hears in connectionless frames.
        if (pdu && (is_of_another_protocol(pdu->meta) || dmr::Announcement::parse(pdu->data))) {
            d_counters.add("other_protocol");
            return;
        }
        if (!frame)
            return d_counters.drop("malformed_pdus", *d_logger, no_datagram(message));
        if (pdu->meta.has(link_key))
            return;
        const std::lock_guard lock(d_mutex);
        d_server.send_frame(*frame, frame->repeater_id());
        d_sockets.flush();
    }

    void set_running(bool running)
    {
        const std::lock_guard lock(d_mutex);
        d_out.set_running(running);
        if (running)
            d_announces = d_may_announce && is_wired_to(*this, d_out.port, "connectionless_in");
        announce_after(seconds(1));
    }

    void close()
    {
        const std::lock_guard lock(d_mutex);
        d_server.close(Clock::now());
        d_sockets.flush();
    }

    void serve(int stop_signal)
    {
        std::array stop{ pollfd{ stop_signal, POLLIN, 0 } };
        for (Time deadline = Clock::now(); stop[0].revents == 0;) {
            d_sockets.wait(stop, deadline);
            const std::lock_guard lock(d_mutex);
            d_sockets.receive([this](const dmr::Endpoint& from, ByteView datagram) {
                d_server.receive(from, datagram, Clock::now());
            });
            d_server.advance(Clock::now());
            d_sockets.flush();
            if (Clock::now() >= d_announce_at)
                announce_again();
            deadline = std::min(d_server.next_deadline(), d_announce_at);
        }
    }

    const bool d_may_announce;
    mutable std::mutex d_mutex;
    bool d_announces = false;
    Duration d_pause{}; ///< before the next announcements
    Time d_announce_at = never;
    HeldOutput d_out{ *this };
    io::HomebrewSockets d_sockets;
    dmr::HomebrewServer d_server;
    Counters d_counters{ "malformed_pdus", "other_protocol" };
    SocketThread d_thread{ [this] { close(); } };
};

} // namespace

homebrew_server::sptr homebrew_server::make(const std::string& config)
{
    return make(config, true);
}

homebrew_server::sptr homebrew_server::make(const std::string& config, bool announce)
{
    require(!config.empty(), "config must name a file: no passphrase is built in");
    return gnuradio::make_block_sptr<homebrew_server_impl>(io::load_dmr_config(config), announce);
}

} // namespace gr::hamnet70
