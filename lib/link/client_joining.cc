// SPDX-License-Identifier: GPL-3.0-or-later
// How a Client gets from a beacon to a connection.
#include "link/arq/go_back_n.h"
#include "link/arq/selective_repeat.h"
#include "link/client.h"
#include "link/keys/challenge.h"
#include "link/wire/fields.h"

#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

/// An idle client with a new packet waits this long for its poll before it sends a reminder.
constexpr Duration patience_with_news = seconds(0.5);
constexpr double quick_latency_s = 0.025;
/// Several times the gap between an idle client's polls.
constexpr Duration twin_deference = seconds(4);

} // namespace

void Client::on_beacon(const Frame& frame,
                       const Signal& signal,
                       std::optional<Slots> slots,
                       Time now)
{
    const bool on_ladder = phy::is_ladder(signal.modcod);
    if (on_ladder && !d_config.uses_ladder())
        return;
    const bool tells_deaf_time = on_ladder && frame.payload.size() > 1;
    const Neighbours::Beacon beacon{ frame.src,
                                     { on_ladder ? sturdiest_modcod : phy::Modcod::qpsk,
                                       signal.esn0_db },
                                     decode_deaf_time(tells_deaf_time ? frame.payload[1] : 0),
                                     slots };
    d_neighbours.hear(beacon, now);
    const auto from_peer = [&] { return d_connection && frame.src == d_connection->peer(); };
    if (from_peer()) {
        d_poll_watch.beacon_heard(now);
        if (!d_connection->extended() && d_poll_watch.should_reconnect(now))
            disconnect("no longer polled");
    }
    const bool stays = from_peer() && !d_told_of_reset;
    if (stays && !wants_to_remind(beacon, now))
        return;
    const auto slot =
        stays ? d_neighbours.slot_for_reminder(beacon, now) : slot_for_request(beacon, now);
    if (!slot)
        return;
    d_beacon = beacon;
    schedule(stays ? Reply::reminder : Reply::connection_request,
             now + *slot * d_config.slot_time(beacon.signal.modcod),
             stays ? d_connection->peer_deaf_time() : beacon.deaf_time);
}

std::optional<unsigned> Client::slot_for_request(const Neighbours::Beacon& beacon, Time now)
{
    // The twin that is on the air already keeps its connection, unless a key can settle that.
    if (d_shutting_down || (!d_config.secret_key && d_twins.seen_within(twin_deference, now)))
        return std::nullopt;
    if (!d_connection || beacon.digipeater == d_connection->peer())
        return d_neighbours.slot_for_request(beacon, std::nullopt, now);
    const Roaming::Link link{ d_connection->rx_esn0_db(), d_connection->tx_esn0_db(),
                              is_unheard(now) };
    if (!d_roaming.prefers(beacon.digipeater, d_neighbours.prospect_db(beacon.digipeater), link,
                           now) ||
        d_reply != Reply::none)
        return std::nullopt;
    return d_neighbours.slot_for_request(beacon, d_connection->peer(), now);
}

bool Client::wants_to_remind(const Neighbours::Beacon& beacon, Time now) const
{
    if (!d_connection->extended() ||
        (phy::is_ladder(beacon.signal.modcod) && !d_connection->on_ladder()))
        return false;
    // A network of slow radios takes longer to come round, and has less room for reminders.
    const double slowness = std::clamp(to_seconds(d_medium.latency()) / quick_latency_s, 1.0, 2.0);
    // Slots are for those who would otherwise have no turn at all.
    const bool has_news = (d_connection->wants_turn() || has_datagrams()) && !beacon.slots &&
                          !d_last_turn_had_data && now - d_last_turn >= patience_with_news;
    return has_news || d_poll_watch.should_remind(d_connection->wants_turn(), slowness);
}

void Client::on_refusal(Address digipeater, Time now)
{
    if (!d_neighbours.was_asked(digipeater, std::nullopt, now))
        return d_told_of_reset ? d_neighbours.was_heard_by(digipeater) : void();
    d_counters.add(Counter::requests_refused);
    if (d_neighbours.refused_by(digipeater, now))
        d_output.events.push_back({ digipeater, false, "refused" });
}

bool Client::on_parameters(const Frame& frame, const Signal& signal, Time now)
{
    const auto parameters = parse_parameters(frame.payload);
    if (!parameters || frame.tx_sequence != 0) {
        d_counters.add(Counter::dropped_bad_frame);
        return true;
    }
    const auto offer = parameters->announcement.value_or(Announcement()).offer;
    if (!d_neighbours.was_asked(
            frame.src, offer ? std::optional(offer->beacons_since_request) : std::nullopt, now))
        return false;

    if (const auto problem = objection(frame.src, *parameters)) {
        d_warnings.add(*problem, now);
        on_refusal(frame.src, now);
    } else if (parameters->challenge && offer) {
        on_challenge(frame, *parameters, signal, now);
    } else if (!d_connection || !d_connection->sealed() ||
               !d_connection->timers().runs(timer::loyalty, now)) {
        connect(connection_to(frame.src, *parameters, now), *parameters, now);
        d_connection->hear(frame, signal, now);
        on_connected_frame(frame, now);
    }
    return true;
}

std::optional<std::string> Client::objection(Address digipeater, const Parameters& parameters) const
{
    const std::string name = digipeater.to_string();
    const auto& trusted = d_config.digipeater_keys;
    const auto& challenge = parameters.challenge;
    if (challenge && !d_config.secret_key)
        return fmt::format("{} wants the key of {}; name its file as client.key_file", name,
                           d_config.call.to_string());
    if (trusted.empty())
        return std::nullopt;
    if (!challenge || !parameters.announcement || !parameters.announcement->offer)
        return fmt::format("{} has no key for us, so it cannot prove client.digipeater_key; give "
                           "its keeper what 'hamnet70 keygen --show' prints",
                           name);
    if (std::ranges::find(trusted, challenge->digipeater_key) == trusted.end())
        return fmt::format("{} has another key than client.digipeater_key", name);
    return std::nullopt;
}

void Client::on_challenge(const Frame& frame,
                          const Parameters& parameters,
                          const Signal& signal,
                          Time now)
{
    // The digipeater may yet get our first answer, so a repeat gets the same.
    if (!d_candidate || d_candidate->parameters != frame.payload) {
        const auto answer = answer_challenge(frame, parameters, *d_config.secret_key);
        if (!answer) {
            d_counters.add(Counter::dropped_unauthentic);
            d_warnings.add(fmt::format("{} has another key for {} than that in client.key_file, "
                                       "which is {}",
                                       frame.src.to_string(), d_config.call.to_string(),
                                       to_hex(public_key_of(*d_config.secret_key))),
                           now);
            return on_refusal(frame.src, now);
        }
        d_candidate = { frame.payload,
                        { answer->frame, signal.modcod },
                        connection_to(frame.src, parameters, now) };
        d_candidate->connection->seal_with(answer->sealer);
    }
    schedule(Reply::key_answer, now, parameters.announcement->offer->deaf_time);
}

std::unique_ptr<Connection>
Client::connection_to(Address digipeater, const Parameters& parameters, Time now)
{
    const auto& announcement = parameters.announcement;
    if (announcement && announcement->offer && d_config.uses_selective_repeat())
        return std::make_unique<SelectiveConnection>(d_config, digipeater, *announcement->offer,
                                                     static_cast<uint8_t>(d_random() >> 8),
                                                     d_counters, now);
    return std::make_unique<GoBackNConnection>(d_config, digipeater, announcement.has_value(),
                                               d_counters, now);
}

void Client::connect(std::unique_ptr<Connection> connection, const Parameters& parameters, Time now)
{
    const Address digipeater = connection->peer();
    const bool moves = d_connection && d_connection->peer() != digipeater;
    if (const auto word = moves ? d_connection->parting_word() : std::nullopt)
        part(*word, now);
    if (d_connection)
        disconnect(moves ? "moving to " + digipeater.to_string() : "begun anew by the digipeater");
    d_connection = std::move(connection);
    d_candidate.reset();
    d_key_in_use = d_config.secret_key;
    d_digipeater_key =
        d_connection->sealed() ? std::optional(parameters.challenge->digipeater_key) : std::nullopt;
    d_neighbours.accepted_by(digipeater);
    d_poll_watch.connected();
    d_roaming.joined(digipeater, moves, now);

    // Until our answer arrives, the digipeater may give these addresses to another. A plain one
    // may take long to show that it has arrived, and is trusted.
    d_promised_interface = client_interface(parameters);
    if (parameters.announcement && parameters.announcement->offer.value_or(Offer()).router)
        d_promised_interface->link_local = link_local_address(d_config.call);
    if (!parameters.announcement)
        take_interface();

    for (EarlyPacket& early : std::exchange(d_early_packets, {}))
        send_packet(std::move(early.packet), now);
    if (d_shutting_down)
        d_connection->close(now);
}

void Client::take_interface()
{
    d_interface = *std::exchange(d_promised_interface, std::nullopt);
    d_counters.add(Counter::connections);
    d_output.interface_changed = true;
    d_output.events.push_back({ d_connection->peer(), true, join(d_interface.addresses) });
}

} // namespace gr::hamnet70::link
