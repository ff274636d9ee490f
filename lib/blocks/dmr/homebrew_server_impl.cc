// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/homebrew_server.h>

#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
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
    explicit homebrew_server_impl(const dmr::Config& config)
        : gr::block("homebrew_server", no_streams(), no_streams()),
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
        message_port_register_out(d_out);
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { send(message); });
    }

    bool start() override
    {
        d_thread.start([this](int stop_signal) { serve(stop_signal); });
        return true;
    }

    bool stop() override
    {
        d_thread.stop();
        const std::lock_guard lock(d_mutex);
        d_server.close(Clock::now());
        d_sockets.flush();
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
                         publish(policy_event(session.id, session.policy), {});
                     },
                 .on_logout = [this](const dmr::Session& session, std::string_view,
                                     Time) { publish(repeater_event("logout", session.id), {}); },
                 .on_frame =
                     [this](const dmr::Frame& frame, Time) {
                         publish(Metadata().set_integer("repeater_id", frame.repeater_id()),
                                 frame.bytes());
                     } };
    }

    void publish(const Metadata& meta, ByteView data)
    {
        message_port_pub(d_out, make_pdu(meta, data));
    }

    void send(const pmt::pmt_t& message)
    {
        const auto pdu = parse_pdu(message);
        const auto frame = pdu ? dmr::Frame::parse(pdu->data) : std::nullopt;
        if (!frame)
            return d_counters.drop("malformed_pdus", *d_logger,
                                   "a message that is no DMRD datagram");
        if (pdu->meta.has(link_key))
            return;
        const std::lock_guard lock(d_mutex);
        d_server.send_frame(*frame, frame->repeater_id());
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
            deadline = d_server.next_deadline();
        }
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    mutable std::mutex d_mutex;
    io::HomebrewSockets d_sockets;
    dmr::HomebrewServer d_server;
    Counters d_counters{ "malformed_pdus" };
    SocketThread d_thread;
};

} // namespace

homebrew_server::sptr homebrew_server::make(const std::string& config)
{
    require(!config.empty(), "config must name a file: no passphrase is built in");
    return gnuradio::make_block_sptr<homebrew_server_impl>(io::load_dmr_config(config));
}

} // namespace gr::hamnet70
