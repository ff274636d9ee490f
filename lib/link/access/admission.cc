// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/admission.h"

#include "link/arq/go_back_n.h"
#include "link/arq/selective_repeat.h"

#include <algorithm>
#include <fmt/core.h>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_handshakes = 32;
constexpr size_t max_waiting_notices = 32;
constexpr size_t notices_per_burst = 6;

// A station that has its parameters believes in the connection, so we keep calling for a while.
constexpr unsigned prompt_calls = 4;
constexpr Duration call_interval = seconds(0.4);
constexpr unsigned least_calls = 8;
constexpr Duration patience = seconds(15);

} // namespace

Admission::Admission(const Config& config, Router& router, Counters& counters, Warnings& warnings)
    : d_config(config),
      d_router(router),
      d_counters(counters),
      d_warnings(warnings),
      d_random(config.seed),
      d_next_id(static_cast<uint8_t>(d_random()))
{
}

bool Admission::request(const Request& request, size_t members, Time now)
{
    const Address client = request.client;
    if (!is_pending(client)) {
        const bool is_welcome = !d_closed && d_config.digipeater.admits(client);
        const auto lease = is_welcome ? make_room(client, members, now) : std::nullopt;
        if (!lease) {
            d_counters.add(Counter::requests_refused);
            if (is_welcome)
                d_warnings.add("full", now, [&] {
                    return fmt::format("refused {}, as we are full: {}", client.to_string(),
                                       members >= d_config.digipeater.max_clients
                                           ? "raise max_clients in [digipeater]"
                                           : "give [digipeater] a larger pool of addresses");
                });
            if (d_config.digipeater.require_keys && !d_config.digipeater.key_of(client))
                d_warnings.add("no key", now, [&] {
                    return fmt::format("refused {0}, which has no key in [digipeater.clients.{0}]",
                                       client.to_string());
                });
            else if (!is_welcome && !d_closed)
                d_warnings.add("not allowed", now, [&] {
                    return fmt::format("refused {}, by allow or deny in [digipeater]",
                                       client.to_string());
                });
            reset(client, request.signal.modcod);
            return false;
        }
        // 0 is what frames without sequence numbers have.
        d_next_id = std::max<uint8_t>(d_next_id + 1, 1);
        d_handshakes.push_back({ *lease,
                                 { .ladder = d_config.uses_ladder(),
                                   .connection_id = d_next_id,
                                   .deaf_time = d_config.deafness(),
                                   .router = d_router.routers().contains(client),
                                   .short_address = short_address_for(client) } });
    }
    std::erase_if(d_notices, [&](const Outgoing& notice) { return notice.frame.dst == client; });
    Handshake& handshake = at(client);
    handshake.offer.esn0_db = request.signal.esn0_db;
    handshake.offer.beacons_since_request = 0;
    handshake.offer.power_control = d_config.uses_power_control();
    handshake.modcod = modcod_for(request.signal.modcod);
    handshake.requested = handshake.due = now;
    if (request.turnaround)
        handshake.turnaround.add(*request.turnaround);
    if (const auto key = d_config.digipeater.key_of(client); key && !handshake.challenger) {
        // These parameters cannot change, and with keys no twin can mistake them for its own.
        handshake.offer.beacons_since_request = UINT8_MAX;
        handshake.challenger =
            Challenger(d_config.call, d_config.secret_key.value_or(d_passing_key), client, *key,
                       parameters_of(handshake));
    }
    return true;
}

std::optional<Lease> Admission::make_room(Address client, size_t members, Time now)
{
    if (members >= d_config.digipeater.max_clients)
        return std::nullopt;
    if (const auto borrower = d_router.leases().borrower_of(client))
        give_up(*borrower);
    for (;;) {
        if (d_handshakes.size() <
            std::min(max_handshakes, d_config.digipeater.max_clients - members))
            if (const auto lease = d_router.leases().offer(client, now))
                return lease;
        if (d_handshakes.empty())
            return std::nullopt;
        give_up(d_handshakes.front().lease.call);
    }
}

std::optional<Address> Admission::short_address_for(Address client)
{
    if (!d_config.uses_compact_calls())
        return std::nullopt;
    // A callsign keeps its number, so that what a listener has learnt stays true.
    auto place = std::ranges::find(d_short_addresses, client);
    if (place == d_short_addresses.end() && d_short_addresses.size() < Address::last_temporary)
        place = d_short_addresses.insert(place, client);
    if (place == d_short_addresses.end())
        place = std::ranges::find_if(d_short_addresses, [&](Address holder) {
            return !d_router.is_attached(holder) && !is_pending(holder);
        });
    if (place == d_short_addresses.end())
        return std::nullopt;
    *place = client;
    return Address::temporary(static_cast<uint16_t>(place - d_short_addresses.begin() + 1));
}

std::optional<Address> Admission::holder_of(Address short_address) const
{
    const auto index = static_cast<size_t>(short_address.value() >> 48) - 1;
    return index < d_short_addresses.size() ? std::optional(d_short_addresses[index])
                                            : std::nullopt;
}

void Admission::give_up(Address client)
{
    d_counters.add(Counter::handshakes_failed);
    d_router.leases().withdraw_offer(client);
    d_handshakes.erase(find(client));
}

void Admission::close()
{
    d_closed = true;
    give_up_all();
}

void Admission::give_up_all()
{
    while (!d_handshakes.empty()) {
        reset(d_handshakes.front().lease.call, d_handshakes.front().modcod);
        give_up(d_handshakes.front().lease.call);
    }
}

void Admission::note_beacon(Time now)
{
    // Where calls find no airtime, this is what ends a handshake.
    for (size_t i = d_handshakes.size(); i-- > 0;)
        if (now - d_handshakes[i].requested >= patience)
            give_up(d_handshakes[i].lease.call);
    for (Handshake& handshake : d_handshakes)
        if (handshake.offer.beacons_since_request < UINT8_MAX)
            handshake.offer.beacons_since_request++;
}

Admission::Handshakes::const_iterator Admission::find(Address client) const
{
    return std::find_if(d_handshakes.begin(), d_handshakes.end(),
                        [&](const Handshake& handshake) { return handshake.lease.call == client; });
}

std::optional<PendingCall> Admission::next() const
{
    std::optional<PendingCall> first;
    for (const Handshake& handshake : d_handshakes)
        if (!first || handshake.due < first->due)
            first = { handshake.lease.call, handshake.due, handshake.calls < prompt_calls };
    return first;
}

Parameters Admission::parameters_of(const Handshake& handshake) const
{
    if (handshake.challenger)
        return handshake.challenger->parameters();
    Parameters parameters = d_router.parameters(handshake.lease, d_config.extensions);
    if (d_config.uses_selective_repeat())
        parameters.announcement->offer = handshake.offer;
    return parameters;
}

Admission::Call Admission::call(Address client)
{
    Handshake& handshake = at(client);
    // The request took no preparing, and may have answered an earlier beacon.
    const Duration longest = d_config.longest_turnaround();
    return { { { .type = FrameType::management,
                 .src = d_config.call,
                 .dst = client,
                 .payload = serialise(parameters_of(handshake)) },
               handshake.modcod },
             ++handshake.calls % 3 == 0 ? longest : handshake.turnaround.bound(longest) };
}

void Admission::unanswered(Address client, Time now)
{
    if (!is_pending(client))
        return;
    Handshake& handshake = at(client);
    handshake.due = handshake.calls < prompt_calls ? handshake.due : now + call_interval;
    if (handshake.challenger && handshake.calls == least_calls)
        warn_of_key(client, now);
    const Duration age = now - handshake.requested;
    if ((handshake.calls >= least_calls && age >= d_config.timeout) || age >= patience)
        give_up(client);
}

std::optional<Member> Admission::answer(const Frame& frame, Time now)
{
    // A report may come ahead of the acknowledgement, and will come again.
    if (frame.type == FrameType::connectionless || at(frame.src).calls == 0)
        return std::nullopt;
    const Handshake handshake = at(frame.src);
    const auto& challenger = handshake.challenger;
    const auto sealer = challenger ? challenger->check(frame) : std::nullopt;
    if (challenger && !sealer) {
        d_counters.add(Counter::dropped_unauthentic);
        // One that knows no keys would go on answering, and drown out the key's holder.
        if (frame.seal.empty() && !is_key_answer(frame)) {
            warn_of_key(frame.src, now);
            give_up(frame.src);
        }
        return std::nullopt;
    }
    auto connection = connection_for(handshake, frame, now);
    if (!connection) {
        // The station is still in an earlier connection, or is leaving.
        if (frame.type != FrameType::management)
            reset(frame.src, handshake.modcod);
        give_up(frame.src);
        return std::nullopt;
    }
    d_handshakes.erase(find(frame.src));
    if (sealer)
        connection->seal_with(*sealer);
    return Member(d_config, std::move(connection), handshake.lease,
                  challenger ? std::optional(challenger->client_key()) : std::nullopt,
                  handshake.calls - 1);
}

void Admission::warn_of_key(Address client, Time now)
{
    d_warnings.add(
        fmt::format("a station that sends the callsign {0} has not proved the key in "
                    "[digipeater.clients.{0}]: it has none or another, or cannot hear us",
                    client.to_string()),
        now);
}

std::unique_ptr<Connection>
Admission::connection_for(const Handshake& handshake, const Frame& frame, Time now)
{
    if (is_stream_frame(frame) || handshake.challenger) {
        if (!d_config.uses_selective_repeat() ||
            frame.connection_id() != handshake.offer.connection_id)
            return nullptr;
        return std::make_unique<SelectiveConnection>(d_config, frame.src, handshake.offer,
                                                     static_cast<uint8_t>(d_random()), d_counters,
                                                     now);
    }
    if (frame.type == FrameType::management || frame.rx_sequence != 1)
        return nullptr;
    return std::make_unique<GoBackNConnection>(d_config, frame.src, true, d_counters, now);
}

void Admission::reset(Address client, phy::Modcod heard_in)
{
    queue_notice({ management_frame(Management::connection_reset, d_config.call, client),
                   modcod_for(heard_in) });
}

void Admission::reset(Member& member)
{
    if (const auto word = member.connection().parting_word())
        queue_notice(*word);
    else
        reset(member.call(), phy::Modcod::qpsk);
}

void Admission::queue_notice(const Outgoing& notice)
{
    std::erase_if(d_notices,
                  [&](const Outgoing& old) { return old.frame.dst == notice.frame.dst; });
    if (d_notices.size() < max_waiting_notices)
        d_notices.push_back(notice);
}

std::vector<Outgoing> Admission::take_notices()
{
    const auto end =
        d_notices.begin() + static_cast<ptrdiff_t>(std::min(d_notices.size(), notices_per_burst));
    std::vector<Outgoing> notices(d_notices.begin(), end);
    d_notices.erase(d_notices.begin(), end);
    return notices;
}

phy::Modcod Admission::modcod_for(phy::Modcod heard_in) const
{
    // A stranger has shown no more than that this kind of frame gets across.
    return phy::is_ladder(heard_in) && d_config.uses_ladder() ? sturdiest_modcod
                                                              : phy::Modcod::qpsk;
}

std::vector<PeerStatus> Admission::status(Time now) const
{
    std::vector<PeerStatus> peers;
    for (const Handshake& handshake : d_handshakes)
        peers.push_back({ .call = handshake.lease.call,
                          .state = "connecting",
                          .addresses = addresses_of(handshake.lease),
                          .last_heard_s = to_seconds(now - handshake.requested),
                          .rx_esn0_db = handshake.offer.esn0_db,
                          .tx_modcod = handshake.modcod,
                          .counters = Counters().by_name() });
    return peers;
}

} // namespace gr::hamnet70::link
