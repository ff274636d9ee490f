// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/homebrew_server.h>

#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/dmr/dmr_messages.h"
#include "common/require.h"
#include "dmr/peers/homebrew_server.h"
#include "io/net/homebrew_sockets.h"

#include <sys/eventfd.h>
#include <thread>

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
        message_port_register_in(pmt::mp("in"));
        message_port_register_out(d_out);
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { send(message); });
    }

    ~homebrew_server_impl() override { end_thread(); }

    bool start() override
    {
        end_thread();
        d_stop = io::FileDescriptor(eventfd(0, EFD_CLOEXEC));
        d_thread = std::thread([this] { serve(); });
        return true;
    }

    bool stop() override
    {
        end_thread();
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
                     [this](dmr::RepeaterId id, const dmr::Policy& policy) {
                         publish(policy_event(id, policy), {});
                     },
                 .on_logout = [this](dmr::RepeaterId id,
                                     Time) { publish(repeater_event("logout", id), {}); },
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
        const std::lock_guard lock(d_mutex);
        d_server.send_frame(*frame, frame->repeater_id());
        d_sockets.flush();
    }

    void serve()
    {
        std::array stop{ pollfd{ d_stop.get(), POLLIN, 0 } };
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

    void end_thread()
    {
        if (d_thread.joinable()) {
            eventfd_write(d_stop.get(), 1);
            d_thread.join();
        }
    }

    const pmt::pmt_t d_out = pmt::mp("out");
    mutable std::mutex d_mutex;
    io::HomebrewSockets d_sockets;
    dmr::HomebrewServer d_server;
    Counters d_counters{ "malformed_pdus" };
    io::FileDescriptor d_stop;
    std::thread d_thread;
};

} // namespace

homebrew_server::sptr homebrew_server::make(const std::string& config)
{
    require(!config.empty(), "config must name a file: no passphrase is built in");
    return gnuradio::make_block_sptr<homebrew_server_impl>(io::load_dmr_config(config));
}

} // namespace gr::hamnet70
