// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/homebrew_client.h>

#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/dmr/dmr_messages.h"
#include "blocks/dmr/socket_thread.h"
#include "common/require.h"
#include "common/text.h"
#include "dmr/peers/homebrew_client.h"
#include "io/net/homebrew_sockets.h"
#include "io/net/link_socket.h"

#include <algorithm>

namespace gr::hamnet70 {
namespace {

class homebrew_client_impl : public homebrew_client
{
public:
    homebrew_client_impl(const dmr::Config& config, const dmr::LinkConfig& entry)
        : gr::block("homebrew_client", no_streams(), no_streams()),
          d_client(entry,
                   config.timing.ping_interval,
                   log_to(*d_logger, config.logging.console_level),
                   callbacks())
    {
        for (const std::string& warning : config.warnings)
            if (warning.starts_with("outbound_connections"))
                d_logger->warn("{}", warning);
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

    bool is_connected() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_client.state() == dmr::LinkState::connected;
    }

    Counters::Values counters() const override
    {
        const std::lock_guard lock(d_mutex);
        auto values = d_counters.values();
        values.merge(d_client.counters());
        values["send_failures"] = d_socket.send_failures();
        return values;
    }

private:
    dmr::Link::Callbacks callbacks()
    {
        return { .open = [this] { d_socket.open(); },
                 .send = [this](ByteView datagram) { d_socket.send(datagram); },
                 .on_state = [this](Time) { publish_state(); },
                 .on_frame =
                     [this](const dmr::Frame& frame, Time) {
                         publish(Metadata().set_integer("repeater_id", d_client.config().id),
                                 frame.bytes());
                     } };
    }

    void publish_state()
    {
        const dmr::LinkConfig& entry = d_client.config();
        publish(d_client.state() == dmr::LinkState::connected ? policy_event(entry.id, entry.policy)
                                                              : repeater_event("logout", entry.id),
                {});
    }

    void publish(Metadata meta, ByteView data)
    {
        d_out.publish(meta.set_text(link_key, d_client.config().name), data);
    }

    bool is_for_another(const Metadata& meta) const
    {
        const dmr::LinkConfig& entry = d_client.config();
        return meta.integer("repeater_id").value_or(entry.id) != entry.id ||
               meta.text(link_key).value_or(entry.name) != entry.name;
    }

    void send(const pmt::pmt_t& message)
    {
        const auto pdu = parse_pdu(message);
        const auto frame = pdu ? dmr::Frame::parse(pdu->data) : std::nullopt;
        if (!frame)
            return d_counters.drop("malformed_pdus", *d_logger, no_datagram(message));
        if (is_for_another(pdu->meta)) {
            d_counters.add("other_target");
            return;
        }
        const std::lock_guard lock(d_mutex);
        d_client.send_frame(*frame);
        d_socket.flush();
    }

    void set_running(bool running)
    {
        const std::lock_guard lock(d_mutex);
        d_out.set_running(running);
    }

    void close()
    {
        const std::lock_guard lock(d_mutex);
        d_client.close(Clock::now());
        d_socket.flush();
    }

    void serve(int stop_signal)
    {
        std::array<pollfd, 1 + io::LinkSocket::poll_count> polled{ { { stop_signal, POLLIN, 0 } } };
        const auto of_socket = std::span(polled).subspan<1>();
        while (polled[0].revents == 0) {
            std::unique_lock lock(d_mutex);
            d_socket.serve(d_client, of_socket);
            d_client.advance(Clock::now());
            std::ranges::copy(d_socket.prepare(d_client), of_socket.begin());
            d_socket.flush();
            const Time deadline = d_client.next_deadline();
            lock.unlock();
            io::poll_until(polled, deadline);
        }
    }

    mutable std::mutex d_mutex;
    HeldOutput d_out{ *this };
    io::LinkSocket d_socket;
    dmr::HomebrewClient d_client;
    Counters d_counters{ "malformed_pdus", "other_target" };
    SocketThread d_thread{ [this] { close(); } };
};

const dmr::LinkConfig& outbound_entry(const dmr::Config& config, const std::string& name)
{
    std::vector<const dmr::LinkConfig*> fitting;
    std::string hint;
    for (const dmr::LinkConfig& entry : config.links) {
        if (entry.kind != dmr::LinkKind::outbound)
            continue;
        hint += fmt::format("{} '{}'", hint.empty() ? "; there is" : ",", entry.name);
        if (name.empty() || entry.name == printable(name))
            fitting.push_back(&entry);
    }
    for (const std::string& mistake : config.left_out)
        hint += "; " + mistake;
    require(fitting.size() == 1,
            "name must pick one enabled entry of the config's outbound_connections" + hint);
    return *fitting.front();
}

} // namespace

homebrew_client::sptr homebrew_client::make(const std::string& config, const std::string& name)
{
    require(!config.empty(), "config must name a file with outbound_connections");
    const dmr::Config loaded = io::load_dmr_config(config);
    return gnuradio::make_block_sptr<homebrew_client_impl>(loaded, outbound_entry(loaded, name));
}

} // namespace gr::hamnet70
