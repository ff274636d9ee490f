// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/access/admission.h"

#include "link/arq/go_back_n.h"
#include "link/arq/selective_repeat.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

constexpr size_t max_handshakes = 32;
constexpr size_t max_waiting_resets = 4;

// A station that has its parameters believes in the connection, so we keep calling for a while.
constexpr unsigned prompt_calls = 4;
constexpr Duration call_interval = seconds(0.4);
constexpr unsigned least_calls = 8;
constexpr Duration patience = seconds(15);

} // namespace

Admission::Admission(const Config& config, Router& router, Counters& counters)
    : d_config(config),
      d_router(router),
      d_counters(counters),
      d_random(config.seed),
      d_next_id(static_cast<uint8_t>(d_random()))
{
}

bool Admission::request(const Request& request, size_t members, Time now)
{
    const Address client = request.client;
    if (!is_pending(client)) {
        const auto lease = d_closed || !d_config.digipeater.admits(client)
                               ? std::nullopt
                               : make_room(client, members);
        if (!lease) {
            d_counters.add(Counter::requests_refused);
            reset(client, request.signal.modcod);
            return false;
        }
        // 0 is what frames without sequence numbers have.
        d_next_id = std::max<uint8_t>(d_next_id + 1, 1);
        d_handshakes.push_back({ *lease,
                                 { .ladder = d_config.uses_ladder(),
                                   .connection_id = d_next_id,
                                   .deaf_time = d_config.deafness() } });
    }
    std::erase_if(d_resets, [&](const Outgoing& reset) { return reset.frame.dst == client; });
    Handshake& handshake = at(client);
    handshake.offer.esn0_db = request.signal.esn0_db;
    handshake.offer.beacons_since_request = 0;
    handshake.modcod = modcod_for(request.signal.modcod);
    handshake.requested = handshake.due = now;
    if (request.turnaround)
        handshake.turnaround.add(*request.turnaround);
    return true;
}

std::optional<Lease> Admission::make_room(Address client, size_t members)
{
    if (members >= d_config.digipeater.max_clients)
        return std::nullopt;
    if (const auto borrower = d_router.leases().borrower_of(client))
        give_up(*borrower);
    for (;;) {
        if (d_handshakes.size() <
            std::min(max_handshakes, d_config.digipeater.max_clients - members))
            if (const auto lease = d_router.leases().offer(client))
                return lease;
        if (d_handshakes.empty())
            return std::nullopt;
        give_up(d_handshakes.front().lease.call);
    }
}

void Admission::give_up(Address client)
{
    d_counters.add(Counter::handshakes_failed);
    d_router.leases().release(client);
    d_handshakes.erase(find(client));
}

void Admission::close()
{
    d_closed = true;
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

Admission::Call Admission::call(Address client)
{
    Handshake& handshake = at(client);
    Parameters parameters = d_router.parameters(handshake.lease, d_config.extensions);
    if (d_config.uses_selective_repeat())
        parameters.announcement->offer = handshake.offer;
    // The request took no preparing, and may have answered an earlier beacon.
    const Duration longest = d_config.longest_turnaround();
    return { { { .type = FrameType::management,
                 .src = d_config.call,
                 .dst = client,
                 .payload = serialise(parameters) },
               handshake.modcod },
             ++handshake.calls % 3 == 0 ? longest : handshake.turnaround.bound(longest) };
}

void Admission::unanswered(Address client, Time now)
{
    if (!is_pending(client))
        return;
    Handshake& handshake = at(client);
    handshake.due = handshake.calls < prompt_calls ? handshake.due : now + call_interval;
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
    auto connection = connection_for(handshake, frame, now);
    if (!connection) {
        // The station is still in an earlier connection, or is leaving.
        if (frame.type != FrameType::management)
            reset(frame.src, handshake.modcod);
        give_up(frame.src);
        return std::nullopt;
    }
    d_handshakes.erase(find(frame.src));
    d_router.attach(handshake.lease);
    return Member(d_config, std::move(connection), handshake.lease, handshake.calls - 1);
}

std::unique_ptr<Connection>
Admission::connection_for(const Handshake& handshake, const Frame& frame, Time now)
{
    if (is_stream_frame(frame)) {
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
    const auto is_for_client = [&](const Outgoing& reset) { return reset.frame.dst == client; };
    if (d_resets.size() < max_waiting_resets &&
        std::none_of(d_resets.begin(), d_resets.end(), is_for_client))
        d_resets.push_back({ management_frame(Management::connection_reset, d_config.call, client),
                             modcod_for(heard_in) });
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
