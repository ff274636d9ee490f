// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/deadline_timer.h"
#include "blocks/mesh/mesh_messages.h"
#include "common/require.h"
#include "common/text.h"
#include "io/config/mesh_config.h"
#include "io/config/mesh_files.h"
#include "io/config/mesh_state.h"
#include "mesh/node.h"
#include "mesh/wire/framing.h"

#include <algorithm>
#include <bit>
#include <boost/circular_buffer.hpp>
#include <gnuradio/hamnet70/mesh_node.h>
#include <gnuradio/io_signature.h>

namespace gr::hamnet70 {
namespace {

constexpr phy::Modcod slowest_modcod = phy::ladder_modcods.front();

class mesh_node_impl final : public mesh_node
{
public:
    mesh_node_impl(const MeshSettings& settings, const io::MeshSetup& setup)
        : gr::block("mesh_node", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_settings(settings),
          d_address(link::Address::from_bytes(setup.config.callsign)),
          d_modcod(io::mesh_modcod(settings)),
          d_longest_packet(mesh::burst_airtime(
              slowest_modcod->max_frame_bytes, settings.symbol_rate_hz, slowest_modcod)),
          d_channels(setup.channel_names),
          d_state(settings.key_file),
          d_node(
              setup.config,
              [this](uint32_t at_least) { return next_frame_counter(at_least); },
              d_state.sinks()),
          d_frame_counter(settings.key_file)
    {
        d_state.restore(d_node, Clock::now());
        for (const std::string& warning : setup.warnings)
            d_logger->warn("{}", warning);
        if (io::make_private(settings.key_file))
            d_logger->warn("others could read {}; now only its owner can",
                           printable(settings.key_file));
        for (const auto& port : { d_frame_out, d_received, d_report })
            message_port_register_out(port);
        add_input("frame_in", &mesh_node_impl::handle_frame);
        add_input("activity", &mesh_node_impl::handle_activity);
        add_input("send", &mesh_node_impl::handle_send);
    }

    bool start() override
    {
        {
            const std::lock_guard lock(d_mutex);
            if (d_settings.announce)
                d_node.send({}, Clock::now());
            d_timer.set(Clock::now());
        }
        d_timer.start();
        return gr::block::start();
    }

    bool stop() override
    {
        d_timer.stop();
        return gr::block::stop();
    }

    std::string public_key() const override { return to_hex(d_node.public_key()); }

    std::vector<mesh_route> routes() const override
    {
        std::unique_lock lock(d_mutex);
        const auto known = d_node.routes().all(Clock::now());
        lock.unlock();
        std::vector<mesh_route> routes;
        for (const auto& [peer, route] : known) {
            routes.push_back({ .to = to_hex(peer), .flood_hops = route.flood_hops });
            for (ByteReader hints(route.hints); !hints.empty();)
                routes.back().via.push_back(to_hex(hints.take(mesh::router_hint_size)));
        }
        return routes;
    }

    std::string address() const override { return mesh::address_text(d_node.public_key()); }
    std::vector<std::string> channels() const override { return d_channels; }

    std::vector<mesh_station> stations() const override
    {
        std::unique_lock lock(d_mutex);
        const auto heard = d_node.stations();
        lock.unlock();
        std::vector<mesh_station> stations;
        stations.reserve(heard.size());
        for (const mesh::HeardStation& station : heard)
            stations.push_back(to_mesh_station(station, Clock::now()));
        return stations;
    }

    bool knows(const std::string& callsign) const override
    {
        const auto ham64 = mesh::parse_callsign(callsign);
        const std::lock_guard lock(d_mutex);
        return ham64 &&
               d_node.contacts().resolve(*ham64).refusal() != mesh::Reason::unknown_station;
    }

    bool forget(const std::string& callsign) override
    {
        const auto ham64 = mesh::parse_callsign(callsign);
        const std::lock_guard lock(d_mutex);
        const bool known = ham64 && d_node.contacts().forget(*ham64);
        store_state();
        return known;
    }

    std::map<std::string, uint64_t> counters() const override
    {
        const std::lock_guard lock(d_mutex);
        auto counters = d_node.counters().by_name();
        counters["malformed_pdus"] = d_malformed_pdus;
        counters["bad_frames"] = d_bad_frames;
        counters["other_frames"] = d_other_frames;
        counters["own_frames"] = d_own_frames;
        counters["state_not_stored"] = d_state_not_stored;
        return counters;
    }

private:
    void add_input(const char* port, void (mesh_node_impl::*handle)(const pmt::pmt_t&, Time))
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), [this, handle](const pmt::pmt_t& message) {
            const std::lock_guard lock(d_mutex);
            (this->*handle)(message, Clock::now());
            service();
        });
    }

    void handle_frame(const pmt::pmt_t& message, Time now)
    {
        const auto pdu = parse_pdu(message);
        const auto frame = pdu ? link::parse_frame(pdu->data) : std::nullopt;
        if (!frame) {
            ++(pdu ? d_bad_frames : d_malformed_pdus);
            return;
        }
        const auto is_this_frame = [&](const Bytes& sent) {
            return std::ranges::equal(sent, pdu->data);
        };
        if (std::ranges::any_of(d_recently_sent, is_this_frame)) {
            ++d_own_frames; // A full-duplex radio hears itself.
            return;
        }
        const auto packet = mesh::packet_in(*frame);
        if (!packet) {
            ++d_other_frames;
            return;
        }
        mesh::Signal signal{ .snr_db = pdu->meta.number("esn0_db") };
        if (const auto level_dbfs = pdu->meta.number("level_dbfs");
            level_dbfs && d_settings.rssi_offset_db)
            signal.rssi_dbm = *level_dbfs + *d_settings.rssi_offset_db;
        d_node.receive(*packet, signal, now);
        if (now >= d_quiet_until)
            d_quiet_until = now + seconds(d_settings.reply_delay_s);
    }

    void handle_activity(const pmt::pmt_t& message, Time now)
    {
        const auto meta = Metadata::parse(message);
        const auto remaining_s = meta ? meta->number("remaining_s") : std::nullopt;
        if (remaining_s)
            d_node.set_busy_until(
                now + seconds(std::clamp(*remaining_s, 0.0, to_seconds(d_longest_packet))));
        else
            ++d_malformed_pdus;
    }

    void handle_send(const pmt::pmt_t& input, Time now)
    {
        const auto pdu = parse_pdu(input);
        const pmt::pmt_t user_id = pdu ? pdu->meta.get("id") : pmt::PMT_NIL;
        const auto id = pdu ? submit(*pdu, now) : std::nullopt;
        if (!id) {
            ++d_malformed_pdus;
            message_port_pub(d_report, to_failure_dict(user_id, "malformed_pdu"));
        } else if (*id) {
            d_user_ids[**id] = user_id;
        } else {
            message_port_pub(d_report, to_failure_dict(user_id, mesh::name(*id->refusal())));
        }
    }

    /// Nothing if the PDU is malformed.
    std::optional<mesh::Result<mesh::MessageId>> submit(const Pdu& pdu, Time now)
    {
        auto message = to_mesh_message(pdu, d_channels);
        if (!message)
            return std::nullopt;
        return pdu.meta.flag("who") == true ? d_node.ask_who_is_there(now)
                                            : d_node.send(std::move(*message), now);
    }

    /// Publishes what the node has for us, and sets the timer. Needs the mutex.
    void service()
    {
        const Time now = Clock::now();
        const bool quiet = now < d_quiet_until;
        if (const auto packet = quiet ? std::nullopt : d_node.poll(now)) {
            d_recently_sent.push_back(mesh::to_frame(*packet, d_address));
            message_port_pub(d_frame_out,
                             make_frame_pdu({ d_recently_sent.back(), d_modcod }, true));
        }
        store_state();
        for (const mesh::Delivery& delivery : d_node.take_deliveries())
            message_port_pub(d_received, d_encoder.to_pdu(delivery, d_channels));
        for (const mesh::Report& report : d_node.take_reports()) {
            if (const auto user_id = d_user_ids.extract(report.id))
                message_port_pub(d_report, to_report_dict(user_id.mapped(), report, d_node));
        }
        d_timer.set(quiet ? d_quiet_until : d_node.next_deadline());
    }

    /// A full disk must not stop messages from arriving.
    void store_state()
    {
        try {
            d_state.commit(d_node);
        } catch (const std::exception& error) {
            if (std::has_single_bit(++d_state_not_stored))
                d_logger->error("{}; after a restart, messages may be delivered again",
                                error.what());
        }
    }

    std::optional<uint32_t> next_frame_counter(uint32_t at_least)
    {
        try {
            return d_frame_counter.next(at_least);
        } catch (const std::exception& error) {
            d_logger->error("{}", error.what());
            return std::nullopt;
        }
    }

    const pmt::pmt_t d_frame_out = pmt::mp("frame_out");
    const pmt::pmt_t d_received = pmt::mp("received");
    const pmt::pmt_t d_report = pmt::mp("report");
    const MeshSettings d_settings;
    const link::Address d_address;
    const phy::Modcod d_modcod;
    const Duration d_longest_packet;
    const std::vector<std::string> d_channels;

    mutable std::mutex d_mutex;
    io::MeshState d_state;
    mesh::Node d_node;
    io::FrameCounterFile d_frame_counter;
    DeliveryEncoder d_encoder;
    std::map<mesh::MessageId, pmt::pmt_t> d_user_ids;
    boost::circular_buffer<Bytes> d_recently_sent{ 4 };
    Time d_quiet_until{};
    uint64_t d_malformed_pdus = 0;
    uint64_t d_bad_frames = 0;
    uint64_t d_other_frames = 0;
    uint64_t d_own_frames = 0;
    uint64_t d_state_not_stored = 0;

    // Last, so that its thread has ended before anything else is destroyed.
    DeadlineTimer d_timer{ [this] {
        const std::lock_guard lock(d_mutex);
        service();
    } };
};

} // namespace

mesh_node::sptr mesh_node::make(const MeshSettings& settings)
{
    require_range("reply_delay", settings.reply_delay_s, 0, 1);
    require_range("rssi_offset", settings.rssi_offset_db.value_or(0), -300, 300);
    require(!settings.min_rssi_dbm || settings.rssi_offset_db,
            "a minimum RSSI needs an RSSI offset, since an SDR measures only dBFS");
    return gnuradio::make_block_sptr<mesh_node_impl>(settings, io::load_mesh_setup(settings));
}

} // namespace gr::hamnet70
