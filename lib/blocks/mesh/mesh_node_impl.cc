// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/common/advice.h"
#include "blocks/common/counters.h"
#include "blocks/common/deadline_timer.h"
#include "blocks/common/wiring.h"
#include "blocks/mesh/mesh_messages.h"
#include "common/require.h"
#include "common/text.h"
#include "io/config/mesh_config.h"
#include "io/config/mesh_files.h"
#include "io/config/mesh_state.h"
#include "io/file/temporary_folder.h"
#include "mesh/node.h"
#include "mesh/wire/framing.h"

#include <algorithm>
#include <boost/circular_buffer.hpp>
#include <gnuradio/hamnet70/mesh_node.h>
#include <gnuradio/io_signature.h>

namespace gr::hamnet70 {
namespace {

constexpr phy::Modcod slowest_modcod = phy::ladder_modcods.front();
constexpr size_t max_held_messages = 10'000;
/// For a write that has failed, and for a look at the date.
constexpr Duration store_interval = seconds(2);

std::string pins_are_full()
{
    return fmt::format("{} callsigns are pinned, which is the limit, so new stations stay "
                       "unpinned; forget some to make room",
                       mesh::Contacts::max_pins);
}

class mesh_node_impl final : public mesh_node
{
public:
    mesh_node_impl(const MeshSettings& settings,
                   const io::MeshSetup& setup,
                   std::unique_ptr<io::TemporaryFolder> folder)
        : gr::block("mesh_node", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_folder(std::move(folder)),
          d_settings(settings),
          d_address(link::Address::from_bytes(setup.config.callsign)),
          d_modcod(io::mesh_modcod(settings)),
          d_longest_packet(mesh::burst_airtime(
              slowest_modcod->max_frame_bytes, settings.symbol_rate_hz, slowest_modcod)),
          d_channels(setup.channel_names),
          d_unix_epoch(setup.config.unix_epoch),
          d_state(settings.key_file),
          d_node(
              setup.config,
              [this](uint32_t at_least) { return next_frame_counter(at_least); },
              d_state.sinks()),
          d_frame_counter(settings.key_file)
    {
        d_logger = station_logger(d_logger, settings.call);
        for (const std::string& warning : d_state.restore(d_node, Clock::now()))
            d_logger->warn("{}", warning);
        if (!d_frame_counter.damage().empty())
            d_logger->warn("{}", d_frame_counter.damage());
        for (const std::string& warning : setup.warnings)
            d_logger->warn("{}", warning);
        if (io::make_private(settings.key_file))
            d_logger->warn("others could read {}; now only its owner can",
                           printable(settings.key_file));
        for (const auto& port : { d_frame_out, d_received, d_report, d_text })
            message_port_register_out(port);
        add_input("frame_in", &mesh_node_impl::handle_frame);
        add_input("activity", &mesh_node_impl::handle_activity);
        add_input("send", &mesh_node_impl::handle_send);
    }

    bool start() override
    {
        {
            const std::lock_guard lock(d_mutex);
            // lock() and unlock() stop and start every block, and are no news to the mesh.
            if (d_settings.announce && Clock::now() >= d_news_from)
                d_node.send({}, Clock::now());
            d_timer.set(Clock::now());
        }
        d_timer.start();
        d_store_timer.set(Clock::now());
        d_store_timer.start();
        return gr::block::start();
    }

    bool stop() override
    {
        d_timer.stop();
        d_store_timer.stop();
        store_and_publish();
        const std::lock_guard lock(d_mutex);
        d_news_from = Clock::now() + seconds(60);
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
        std::unique_lock lock(d_mutex);
        const bool known = ham64 && d_node.contacts().forget(*ham64);
        lock.unlock();
        store_and_publish();
        return known;
    }

    std::vector<std::string> problems() const override
    {
        const std::lock_guard lock(d_mutex);
        std::vector<std::string> all;
        if (!d_storage_problem.empty())
            all.push_back(d_storage_problem);
        if (d_frame_counter.is_lost())
            all.push_back(d_frame_counter.damage());
        if (d_node.contacts().pins().size() == mesh::Contacts::max_pins)
            all.push_back(pins_are_full());
        return all;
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
        counters["pins_refused"] = d_node.contacts().pins_refused();
        counters["not_delivered_disk_stalled"] = d_not_held;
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
            log_drop(*d_logger, ++(pdu ? d_bad_frames : d_malformed_pdus), no_link_frame(message));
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
            log_drop(*d_logger, ++d_malformed_pdus,
                     wrong_type(message, "a dictionary from the Receiver's port activity"));
    }

    void handle_send(const pmt::pmt_t& input, Time now)
    {
        const pmt::pmt_t typed = typed_mesh_message(input);
        const auto pdu = parse_pdu(typed ? typed : input);
        if (typed && pdu && pdu->data.empty()) // an edit box that was left blank
            return;
        const pmt::pmt_t user_id = pdu ? pdu->meta.get("id") : pmt::PMT_NIL;
        const auto id = pdu ? submit(*pdu, now) : std::nullopt;
        if (!id) {
            log_drop(*d_logger, ++d_malformed_pdus,
                     pdu ? "a message whose callsign, address, channel or flags are not valid"
                         : wrong_type(input, "a PDU of bytes or text"));
            message_port_pub(d_report, to_failure_dict(user_id, "malformed_pdu"));
        } else if (*id) {
            d_user_ids[**id] = user_id;
        } else {
            report(to_failure_dict(user_id, mesh::name(*id->refusal())));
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
        for (const mesh::Delivery& delivery : d_node.take_deliveries()) {
            hold(d_received, to_delivery_pdu(delivery, d_channels));
            if (const auto line = chat_line(delivery); line && is_wired(*this, d_text))
                hold(d_text, make_text(*line));
        }
        for (const mesh::Report& outcome : d_node.take_reports()) {
            if (const auto user_id = d_user_ids.extract(outcome.id))
                report(to_report_dict(user_id.mapped(), outcome, d_node));
        }
        if (d_node.contacts().pins_refused() > 0)
            d_advice.give(*d_logger, "{}", pins_are_full());
        if (!d_held.empty() || (d_state.has_changes() && d_storage_problem.empty()))
            d_store_timer.set(now);
        d_timer.set(quiet ? d_quiet_until : d_node.next_deadline());
    }

    void report(const pmt::pmt_t& outcome)
    {
        hold(d_report, outcome); // behind the deliveries that led to it
        const auto reason = Metadata::parse(outcome).value_or(Metadata()).text("reason");
        if (reason && !is_wired(*this, d_report))
            d_logger->warn("a message was not delivered: {}", *reason);
    }

    void hold(const pmt::pmt_t& port, const pmt::pmt_t& message)
    {
        if (d_held.size() < max_held_messages)
            d_held.emplace_back(port, message);
        else
            log_drop(*d_logger, ++d_not_held, "a message, as the disk does not answer");
    }

    /// Forwarding goes on while this waits for the disk. A full one does not stop messages either.
    void store_and_publish()
    {
        const std::lock_guard storing(d_storing);
        std::unique_lock lock(d_mutex);
        d_store_timer.set(Clock::now() + store_interval);
        if (const Time epoch = io::unix_epoch();
            std::chrono::abs(epoch - d_unix_epoch) > store_interval)
            d_state.set_unix_epoch(d_node, d_unix_epoch = epoch, Clock::now());
        const io::MeshState::Changes changes = d_state.take(d_node);
        const auto held = std::exchange(d_held, {});
        lock.unlock();

        std::string problem;
        try {
            d_state.write(changes);
        } catch (const std::exception& error) {
            problem =
                fmt::format("{}; after a restart, messages may be delivered again", error.what());
        }
        lock.lock();
        d_state_not_stored += problem.empty() ? 0 : 1;
        if (std::exchange(d_storage_problem, problem) != problem && !problem.empty())
            d_logger->error("{}", problem);
        lock.unlock();
        for (const auto& [port, message] : held)
            message_port_pub(port, message);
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
    const pmt::pmt_t d_text = pmt::mp("text");
    const std::unique_ptr<io::TemporaryFolder> d_folder; ///< of a temporary key
    const MeshSettings d_settings;
    const link::Address d_address;
    const phy::Modcod d_modcod;
    const Duration d_longest_packet;
    const std::vector<std::string> d_channels;

    std::mutex d_storing; ///< taken before the next
    mutable std::mutex d_mutex;
    Time d_unix_epoch;
    io::MeshState d_state;
    mesh::Node d_node;
    io::FrameCounterFile d_frame_counter;
    std::vector<std::pair<pmt::pmt_t, pmt::pmt_t>>
        d_held; ///< ports and messages that wait for the disk
    std::string d_storage_problem;
    Advice d_advice;
    uint64_t d_not_held = 0;
    std::map<mesh::MessageId, pmt::pmt_t> d_user_ids;
    boost::circular_buffer<Bytes> d_recently_sent{ 4 };
    Time d_quiet_until{};
    Time d_news_from{}; ///< when a start is worth a beacon again
    uint64_t d_malformed_pdus = 0;
    uint64_t d_bad_frames = 0;
    uint64_t d_other_frames = 0;
    uint64_t d_own_frames = 0;
    uint64_t d_state_not_stored = 0;

    // Last, so that their threads have ended before anything else is destroyed.
    DeadlineTimer d_store_timer{ [this] { store_and_publish(); } };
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
    MeshSettings chosen = settings;
    std::unique_ptr<io::TemporaryFolder> folder;
    if (settings.key_file == "temporary") {
        folder = std::make_unique<io::TemporaryFolder>("hamnet70-mesh");
        chosen.key_file = *folder / "node.key";
        io::create_key_file(chosen.key_file, mesh::crypto::new_secret_key());
    }
    if (std::error_code error; !std::filesystem::exists(chosen.key_file, error) && !error)
        throw std::runtime_error(
            fmt::format("key_file: there is no file '{0}'. Make one with 'hamnet70 mesh keygen "
                        "{0}' or, for a simulation, enter the word temporary",
                        printable(chosen.key_file)));
    return gnuradio::make_block_sptr<mesh_node_impl>(chosen, io::load_mesh_setup(chosen),
                                                     std::move(folder));
}

} // namespace gr::hamnet70
