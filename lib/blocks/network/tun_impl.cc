// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/counters.h"
#include "blocks/network/interface_message.h"
#include "common/require.h"
#include "common/time.h"
#include "io/net/host_routes.h"
#include "io/net/resolver.h"
#include "io/net/tun_device.h"
#include "link/ip/destination_queue.h"

#include <gnuradio/hamnet70/tun.h>
#include <gnuradio/io_signature.h>
#include <mutex>
#include <poll.h>
#include <sys/eventfd.h>
#include <thread>

namespace gr::hamnet70 {
namespace {

using State = io::TunDevice::State;

/// GNU Radio's message queues have no bound, so we keep one.
constexpr int64_t max_in_flight = 32;
/// Packets that stay unacknowledged this long were lost with a stopped flowgraph.
constexpr Duration acknowledgement_patience = seconds(2);
constexpr int check_interval_ms = 250;
/// Before the lock is given up.
constexpr int packets_at_a_time = 64;
/// Reading the host's routes takes at most one part in so many of the thread's time.
constexpr int route_reading_pause = 20;

class tun_impl final : public tun
{
public:
    explicit tun_impl(const tun_config& config)
        : gr::block("tun", gr::io_signature::make(0, 0, 0), gr::io_signature::make(0, 0, 0)),
          d_config(config),
          d_wake(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK))
    {
        config.validate();
        d_device.emplace(config.name, config.mtu);
        message_port_register_out(d_out_port);
        message_port_register_in(pmt::mp("in"));
        set_msg_handler(pmt::mp("in"), [this](const pmt::pmt_t& message) { on_packet(message); });
        message_port_register_in(pmt::mp("interface"));
        set_msg_handler(pmt::mp("interface"),
                        [this](const pmt::pmt_t& message) { on_interface(message); });
    }

    ~tun_impl() override
    {
        tun_impl::stop();
        if (!d_dns_in_use.empty())
            io::set_dns_servers(d_config.name, {});
    }

    bool start() override
    {
        d_thread = std::jthread([this](const std::stop_token& stop) { run(stop); });
        return true;
    }

    bool stop() override
    {
        d_thread.request_stop();
        wake();
        d_thread = {};
        return true;
    }

    void reconfigure(const tun_config& config) override
    {
        config.validate();
        const std::lock_guard lock(d_mutex);
        d_config.default_route = config.default_route;
        d_config.dns = config.dns;
        d_config.routes = config.routes;
        d_config.accept_routes = config.accept_routes;
        configure();
    }

    std::map<std::string, uint64_t> counters() const override
    {
        const std::lock_guard lock(d_mutex);
        return { { "packets_from_host", d_sequence },      { "packets_to_host", d_written },
                 { "dropped_by_host", d_refused },         { "dropped_queue_full", d_overflows },
                 { "dropped_malformed_pdu", d_malformed }, { "pauses", d_pauses },
                 { "interfaces_remade", d_remade } };
    }

private:
    void wake() { ::eventfd_write(d_wake.get(), 1); }
    bool paused() const { return d_taken && d_sequence - *d_taken >= max_in_flight; }

    void on_packet(const pmt::pmt_t& message)
    {
        const auto pdu = parse_pdu(message);
        const std::lock_guard lock(d_mutex);
        if (!pdu)
            log_drop(*d_logger, ++d_malformed,
                     wrong_type(message, "a PDU of bytes with an IP packet"));
        else if (d_device && d_device->write(pdu->data))
            d_written++;
        else
            d_refused++;
    }

    void on_interface(const pmt::pmt_t& message)
    {
        const Metadata meta = Metadata::parse(message).value_or(Metadata());
        const std::lock_guard lock(d_mutex);
        if (const auto taken = meta.integer(taken_key)) {
            if (paused())
                wake();
            d_taken = std::clamp(*taken, d_taken.value_or(0), d_sequence);
        } else if (const auto interface = to_interface(meta)) {
            d_interface = *interface;
            d_routes_are_stale = true;
            configure();
        } else {
            log_drop(*d_logger, ++d_malformed, no_interface(message));
        }
    }

    void configure()
    {
        io::TunDevice::Setup setup{ d_interface.addresses, d_interface.routes,
                                    d_interface.members };
        if (d_interface.link_local)
            setup.addresses.push_back({ *d_interface.link_local, 64 });
        if (d_config.accept_routes)
            setup.routes.insert(setup.routes.end(), d_interface.offered_routes.begin(),
                                d_interface.offered_routes.end());
        for (const link::IpPrefix& address : d_interface.addresses)
            for (const std::string& route : d_config.routes)
                if (const auto network = link::require_ip_prefix("routes", route);
                    network.address.family() == address.address.family() && !d_interface.cut_off)
                    setup.routes.push_back(network);
        for (const link::IpAddress& gateway : d_interface.gateways)
            if (d_config.default_route)
                setup.routes.push_back({ link::IpAddress(gateway.family()), 0 });
        if (d_device)
            for (const std::string& problem : d_device->configure(setup))
                d_logger->warn("{}: {}", d_config.name, problem);
        wake();
    }

    void run(const std::stop_token& stop)
    {
        while (!stop.stop_requested()) {
            std::unique_lock lock(d_mutex);
            watch_device();
            read_packets();
            // A device that is down polls as failed all the time.
            const int device = d_state == State::up ? d_device->descriptor() : -1;
            const auto dns =
                d_config.dns && d_device ? d_interface.dns : std::vector<link::IpAddress>();
            lock.unlock();

            update_dns(dns);
            follow_routes();
            std::array<pollfd, 4> waits{ { { d_wake.get(), POLLIN, 0 },
                                           { d_route_watch ? d_route_watch->descriptor() : -1,
                                             POLLIN, 0 },
                                           { d_link_watch.descriptor(), POLLIN, 0 },
                                           { device, POLLIN, 0 } } };
            ::poll(waits.data(), waits.size(), check_interval_ms);
            eventfd_t ignored = 0;
            ::eventfd_read(d_wake.get(), &ignored);
        }
    }

    void watch_device()
    {
        const bool news = d_link_watch.take_news();
        const State before = std::exchange(d_state, d_device ? d_device->state() : State::gone);
        if (d_state == State::gone) {
            d_device.reset();
            try {
                d_device.emplace(d_config.name, d_config.mtu);
            } catch (const std::runtime_error& error) {
                if (before != State::gone)
                    d_logger->error("{}; trying again", error.what());
                return;
            }
            d_logger->warn("{} was deleted and has been made again", d_config.name);
            d_remade++;
            d_routes_are_stale = true;
            d_dns_in_use.clear();
            d_state = State::up;
            configure();
        } else if (d_state == State::up && news) {
            configure(); // going down, however briefly, takes routes and IPv6 addresses
        }
    }

    void read_packets()
    {
        if (paused() && Clock::now() - d_last_read >= acknowledgement_patience)
            d_taken = d_sequence;
        for (int count = 0; count < packets_at_a_time && d_device; count++) {
            auto packet = d_device->read();
            if (!packet)
                break;
            d_overflows += d_waiting.push(std::move(*packet)) ? 1 : 0;
        }
        while (!paused()) {
            const auto packet = d_waiting.pop();
            if (!packet)
                return;
            message_port_pub(d_out_port,
                             make_pdu(Metadata().set_integer(sequence_key, ++d_sequence), *packet));
            d_last_read = Clock::now();
            d_pauses += paused() ? 1 : 0;
        }
    }

    void follow_routes()
    {
        std::unique_lock lock(d_mutex);
        if (!d_interface.wants_host_routes || !d_device)
            return d_route_watch.reset();
        const Time start = Clock::now();
        d_routes_are_stale |= d_route_watch && d_route_watch->take_news();
        if (start < d_next_route_reading || !std::exchange(d_routes_are_stale, false))
            return;
        const unsigned index = d_device->index();
        const auto pools = d_interface.addresses;
        lock.unlock();

        std::string problem;
        try {
            if (!d_route_watch)
                d_route_watch.emplace(io::NetworkWatch::Subject::routes);
            const io::HostRoutes table = io::read_host_routes(index, pools);
            message_port_pub(d_out_port, to_message(table.routes));
            if (table.cut_short)
                problem = fmt::format("only {} of the routes are followed; have the routing daemon "
                                      "aggregate or filter them",
                                      link::max_host_routes);
        } catch (const std::system_error& error) {
            problem = error.what();
            lock.lock();
            d_routes_are_stale = true;
        }
        d_next_route_reading = start + route_reading_pause * (Clock::now() - start);
        if (std::exchange(d_route_problem, problem) != problem && !problem.empty())
            d_logger->warn("{}: {}", d_config.name, problem);
    }

    void update_dns(const std::vector<link::IpAddress>& servers)
    {
        if (servers != std::exchange(d_dns_in_use, servers) &&
            !io::set_dns_servers(d_config.name, servers))
            d_logger->warn("neither resolvectl nor resolvconf took the DNS servers '{}'",
                           link::join(servers));
    }

    tun_config d_config; ///< all but its name and MTU change, under the mutex
    const pmt::pmt_t d_out_port = pmt::mp("out");
    io::FileDescriptor d_wake;
    io::NetworkWatch d_link_watch{ io::NetworkWatch::Subject::interfaces };

    // The thread's own.
    std::vector<link::IpAddress> d_dns_in_use;
    std::optional<io::NetworkWatch> d_route_watch;
    Time d_next_route_reading;
    std::string d_route_problem;

    mutable std::mutex d_mutex;
    std::optional<io::TunDevice> d_device;
    State d_state = State::up;
    link::Interface d_interface;
    bool d_routes_are_stale = false;
    link::DestinationQueue d_waiting;
    int64_t d_sequence = 0;
    std::optional<int64_t> d_taken; ///< none while nobody acknowledges
    Time d_last_read;
    uint64_t d_written = 0;
    uint64_t d_refused = 0;
    uint64_t d_overflows = 0;
    uint64_t d_malformed = 0;
    uint64_t d_pauses = 0;
    uint64_t d_remade = 0;
    std::jthread d_thread;
};

} // namespace

void tun_config::validate() const
{
    io::require_interface_name("tun.name", name);
    require_range("tun.mtu", mtu, 576, 9000);
    for (const std::string& route : routes)
        link::require_ip_prefix("tun.routes", route);
}

tun::sptr tun::make(const tun_config& config)
{
    return gnuradio::make_block_sptr<tun_impl>(config);
}

} // namespace gr::hamnet70
