// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/advice.h"
#include "blocks/common/counters.h"
#include "blocks/common/deadline_timer.h"
#include "blocks/network/interface_message.h"
#include "blocks/network/mac_setup.h"
#include "io/config/lease_file.h"
#include "link/client.h"
#include "link/digipeater.h"
#include "phy/format/crc.h"

#include <gnuradio/io_signature.h>

namespace gr::hamnet70 {
namespace {

using link::Counter;

constexpr Duration status_interval = seconds(1);

link::Signal signal_of(const Metadata& meta)
{
    link::Signal signal{ to_signal_report(meta).modcod, meta.number("esn0_db"),
                         meta.number("cfo_hz"), meta.number("level_dbfs") };
    if (signal.esn0_db)
        signal.esn0_db = std::clamp(*signal.esn0_db, -30.0, 100.0);
    return signal;
}

std::optional<link::Datagram> to_datagram(const Pdu& pdu)
{
    const int64_t protocol = pdu.meta.integer("protocol_id").value_or(-1);
    const auto dst =
        link::Address::parse(pdu.meta.has("dst") ? pdu.meta.text("dst").value_or("") : "*");
    const auto modcod =
        phy::parse_modcod(pdu.meta.has("modcod") ? pdu.meta.text("modcod").value_or("") : "qpsk");
    if (protocol < 0 || protocol > UINT8_MAX || !dst || !modcod)
        return std::nullopt;
    return link::Datagram{ .dst = *dst,
                           .protocol = static_cast<uint8_t>(protocol),
                           .payload = Bytes(pdu.data.begin(), pdu.data.end()),
                           .signal = { *modcod } };
}

class mac_impl final : public mac
{
public:
    explicit mac_impl(const mac_config& config)
        : gr::block("mac", gr::io_signature::make(0, 0, 0), gr::io_signature::make(0, 0, 0)),
          d_setup(config)
    {
        d_logger = station_logger(d_logger, d_setup.link.call.to_string());
        const io::SavedLeases saved = io::read_leases(d_setup.lease_file);
        d_leases_changed = !saved.damage.empty();
        if (d_leases_changed)
            d_logger->warn("{}; clients may get other addresses than before", saved.damage);
        make_core(saved.leases);
        add_input("frame_in", &mac_impl::on_frame, "a PDU of bytes from the Receiver's port out");
        add_input("activity", &mac_impl::on_activity,
                  "a dictionary from the Receiver's port activity");
        add_input("tx_done", &mac_impl::on_tx_done, "a dictionary from a radio's port tx_done");
        add_input("packet_in", &mac_impl::on_packet, "a PDU of bytes with an IP packet");
        add_input("connectionless_in", &mac_impl::on_datagram,
                  "a PDU of bytes with the key protocol_id, and no bad dst or modcod,");
        for (const auto& port : { d_frame_port, d_packet_port, d_datagram_port, d_interface_port,
                                  d_status_port, d_radio_port })
            message_port_register_out(port);
    }

    bool start() override
    {
        d_timer.start();
        d_chores.start();
        d_chores.set(Clock::now());
        const std::lock_guard lock(d_mutex);
        if (std::exchange(d_shut_down, false))
            make_core(leases());
        d_core->control_radio(!pmt::is_null(message_subscribers(d_radio_port)));
        d_running = true;
        d_unacknowledged = 0; // tells the tun block that we acknowledge
        settle(Clock::now());
        return true;
    }

    bool stop() override
    {
        d_timer.stop();
        d_chores.stop();
        save_leases();
        const std::lock_guard lock(d_mutex);
        d_running = false;
        return true;
    }

    void set_modcod(const std::string& modcod) override
    {
        const std::lock_guard lock(d_mutex);
        d_setup.set_modcod(modcod);
        d_core->set_modcod(d_setup.link.modcod);
    }

    std::string modcod() const override
    {
        const std::lock_guard lock(d_mutex);
        return std::string(d_setup.link.modcod ? (*d_setup.link.modcod)->name : "auto");
    }

    void reconfigure(const mac_config& config) override
    {
        const MacSetup next(config);
        const std::lock_guard lock(d_mutex);
        d_core->reconfigure(next.link, Clock::now());
        d_setup.link = d_setup.link.reloaded_from(next.link);
        settle(Clock::now());
    }

    bool disconnect(const std::string& call) override
    {
        const link::Address client = link::require_callsign("call", call);
        const std::lock_guard lock(d_mutex);
        const bool known =
            d_digipeater != nullptr && d_digipeater->disconnect(client, Clock::now());
        settle(Clock::now());
        return known;
    }

    void shut_down() override
    {
        const std::lock_guard lock(d_mutex);
        d_shut_down = true;
        if (!d_radio_reports && d_core->identification().owed())
            d_core->identify();
        d_core->shut_down(Clock::now());
        settle(Clock::now());
    }

    bool finished() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_core->finished(Clock::now());
    }

    std::string status_json() const override
    {
        std::unique_lock lock(d_mutex);
        link::Status status = d_core->status(Clock::now());
        if (!d_lease_problem.empty())
            status.problems.push_back(d_lease_problem);
        lock.unlock();
        return link::to_json(status);
    }

    std::map<std::string, uint64_t> counters() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_core->counters().by_name();
    }

private:
    /// A handler returns false for a malformed message.
    void add_input(const char* port,
                   bool (mac_impl::*handler)(const pmt::pmt_t&, Time),
                   const char* wanted)
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), [this, handler, wanted](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            const Time now = Clock::now();
            if (!(this->*handler)(message, now)) {
                d_core->counters().add(Counter::dropped_malformed_pdu);
                log_drop(*d_logger, d_core->counters()[Counter::dropped_malformed_pdu],
                         wrong_type(message, wanted));
            }
            settle(now);
        });
    }

    void make_core(const std::vector<link::Lease>& saved)
    {
        if (d_setup.link.role == link::Role::digipeater)
            d_core = std::make_unique<link::Digipeater>(d_setup.link, saved);
        else
            d_core = std::make_unique<link::Client>(d_setup.link);
        d_digipeater = dynamic_cast<link::Digipeater*>(d_core.get());
    }

    bool on_frame(const pmt::pmt_t& message, Time now)
    {
        const auto pdu = parse_pdu(message);
        if (pdu) {
            if (!phy::has_good_crc(pdu->data))
                d_advice.give(*d_logger, "dropped {}", no_link_frame(message));
            d_last_frame = pdu->meta;
            d_core->frame_received(pdu->data, signal_of(pdu->meta), now);
        }
        return pdu.has_value();
    }

    bool on_activity(const pmt::pmt_t& message, Time now)
    {
        const Metadata meta = Metadata::parse(message).value_or(Metadata());
        const auto event = meta.text("event");
        if (event != "packet_start" && event != "packet_lost")
            return false;
        // Ports are served in no fixed order, so this may be old news about a frame that we have.
        const auto time_s = meta.number("time_s");
        const auto frame_time_s = d_last_frame.number("time_s");
        if (time_s && frame_time_s && *time_s < *frame_time_s + 1e-4 && *time_s > *frame_time_s - 1)
            return true;
        if (event == "packet_lost")
            d_core->packet_lost(now);
        else
            d_core->packet_started(
                seconds(std::clamp(meta.number("remaining_s").value_or(0), 0.0, 10.0)), now);
        return true;
    }

    bool on_tx_done(const pmt::pmt_t& message, Time now)
    {
        const auto tx_done = Metadata::parse(message);
        if (!tx_done)
            return false;
        d_core->burst_left(now);
        if (const auto report = d_setup.radio_report(*tx_done)) {
            d_core->radio_reported(*report);
            if (!std::exchange(d_radio_reports, true) && !d_core->config().controls_radio)
                d_logger->info("connect radio_command to the radio's port command, so that the "
                               "station can set its frequency, power and gain");
        }
        return true;
    }

    bool on_packet(const pmt::pmt_t& message, Time now)
    {
        const auto pdu = parse_pdu(message);
        if (!pdu)
            return false;
        if (pdu->meta.has(host_routes_key)) {
            auto routes = to_host_routes(pdu->data);
            if (routes && d_digipeater != nullptr)
                d_digipeater->follow_routes(std::move(*routes));
            return routes.has_value();
        }
        d_core->send_packet(Bytes(pdu->data.begin(), pdu->data.end()), now);
        if (const auto sequence = pdu->meta.integer(sequence_key))
            d_unacknowledged = sequence;
        return true;
    }

    bool on_datagram(const pmt::pmt_t& message, Time /*now*/)
    {
        const auto pdu = parse_pdu(message);
        if (pdu && pdu->data.empty() &&
            pdu->meta.has("event")) // of a DMR block, and not for the air
            return true;
        auto datagram = pdu ? to_datagram(*pdu) : std::nullopt;
        if (datagram)
            d_core->send_datagram(std::move(*datagram));
        return datagram.has_value();
    }

    /// Runs the core and publishes what it gives, under the lock so that bursts stay whole.
    void settle(Time now)
    {
        if (!d_running)
            return;
        // Our radio blocks identify by themselves.
        if (!d_radio_reports && d_core->identification().due(now))
            d_core->identify();
        const Time deadline = d_core->advance(now);
        if (std::exchange(d_radio_orders, d_core->radio_orders()) != d_radio_orders)
            message_port_pub(d_radio_port, to_message(d_radio_orders));
        publish(d_core->take_output());
        if (d_unacknowledged)
            message_port_pub(
                d_interface_port,
                Metadata()
                    .set_integer(taken_key, *std::exchange(d_unacknowledged, std::nullopt))
                    .dict());
        d_timer.set(deadline);
    }

    void publish(const link::Output& output)
    {
        if (output.interface_changed)
            message_port_pub(d_interface_port, to_message(d_core->interface()));
        for (const link::Burst& burst : output.bursts)
            for (const phy::Packet& packet : burst)
                message_port_pub(d_frame_port, make_frame_pdu(packet, &packet == &burst.back()));
        for (const Bytes& packet : output.packets)
            message_port_pub(d_packet_port, make_pdu({}, packet));
        for (const link::Datagram& datagram : output.datagrams) {
            Metadata meta = d_last_frame;
            meta.set_integer("protocol_id", datagram.protocol)
                .set_text("src", datagram.src.to_string())
                .set_text("dst", datagram.dst.to_string());
            message_port_pub(d_datagram_port, make_pdu(meta, datagram.payload));
        }
        for (const link::Event& event : output.events)
            d_logger->info("{} {}: {}", event.connected ? "connected to" : "not connected to",
                           event.peer.to_string(), event.detail);
        for (const std::string& warning : output.warnings)
            d_logger->warn("{}", warning);
        if (output.leases_changed) {
            d_leases_changed = true;
            d_chores.set(Clock::now());
        }
    }

    void on_deadline()
    {
        const std::lock_guard lock(d_mutex);
        settle(Clock::now());
    }

    /// What may take milliseconds runs on a thread of its own, so that no reply waits for it.
    void do_chores()
    {
        d_chores.set(Clock::now() + status_interval);
        on_deadline(); // an identification may have come due
        save_leases();
        if (!pmt::is_null(message_subscribers(d_status_port)))
            message_port_pub(d_status_port, json_to_pmt(status_json()));
    }

    std::vector<link::Lease> leases() const
    {
        return d_digipeater != nullptr ? d_digipeater->leases() : std::vector<link::Lease>();
    }

    void save_leases()
    {
        std::unique_lock lock(d_mutex);
        if (!std::exchange(d_leases_changed, false) || d_setup.lease_file.empty())
            return;
        const auto current = leases();
        lock.unlock();
        std::string problem;
        try {
            io::write_leases(d_setup.lease_file, current);
        } catch (const std::runtime_error& error) {
            problem = fmt::format(
                "the leases will not survive a restart until they can be saved: {}", error.what());
        }
        lock.lock();
        d_leases_changed |= !problem.empty(); // the next round of chores tries again
        if (std::exchange(d_lease_problem, problem) == problem)
            return;
        if (problem.empty())
            d_logger->info("the leases are saved again");
        else
            d_logger->warn("{}", problem);
    }

    MacSetup d_setup; ///< its link changes, under the mutex
    const pmt::pmt_t d_frame_port = pmt::mp("frame_out");
    const pmt::pmt_t d_packet_port = pmt::mp("packet_out");
    const pmt::pmt_t d_datagram_port = pmt::mp("connectionless_out");
    const pmt::pmt_t d_interface_port = pmt::mp("interface");
    const pmt::pmt_t d_status_port = pmt::mp("status");
    const pmt::pmt_t d_radio_port = pmt::mp("radio_command");

    mutable std::mutex d_mutex;
    std::unique_ptr<link::Mac> d_core;
    link::Digipeater* d_digipeater = nullptr; ///< the core, if it is one
    bool d_running = false;
    bool d_shut_down = false;
    bool d_leases_changed = false;
    std::string d_lease_problem;
    bool d_radio_reports = false;
    link::RadioOrders d_radio_orders; ///< as last sent
    Advice d_advice;
    Metadata d_last_frame;
    std::optional<int64_t> d_unacknowledged;
    DeadlineTimer d_chores{ [this] { do_chores(); } };
    DeadlineTimer d_timer{ [this] { on_deadline(); } };
};

} // namespace

mac::sptr mac::make(const mac_config& config)
{
    return gnuradio::make_block_sptr<mac_impl>(config);
}

} // namespace gr::hamnet70
