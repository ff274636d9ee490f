// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/sender.h"

#include "link/ip/path_mtu.h"

#include <algorithm>

namespace gr::hamnet70::link {
namespace {

using phy::Modcod;
using Cut = SendWindow::Cut;

constexpr size_t max_qpsk_bytes = Modcod::qpsk->max_frame_bytes;

} // namespace

Sender::Sender(const Config& config,
               Address peer,
               uint8_t first_sequence,
               Backlog& backlog,
               RateControl& rate_control,
               Counters& counters)
    : d_config(config),
      d_counters(counters),
      d_framing_bytes(frame_overhead(config.call, peer)),
      d_backlog(backlog),
      d_rate_control(rate_control),
      d_window(first_sequence, counters)
{
}

std::optional<size_t> Sender::acknowledge(uint8_t rx_sequence, Time now)
{
    const auto confirmed = d_window.confirmed_by(rx_sequence);
    if (!confirmed)
        return std::nullopt;
    const auto observe_oldest = [&](unsigned failures) {
        if (d_window[0].packet)
            d_rate_control.observe(*d_window[0].in_flight, frame_bytes(0), failures, now);
    };
    for (size_t i = 0; i < *confirmed; i++) {
        if (awaits_reply())
            observe_oldest(0);
        d_window.acknowledge_oldest();
    }
    if (awaits_reply())
        observe_oldest(++d_window[0].failures);
    for (size_t i = 0; i < d_window.size(); i++)
        d_window[i].in_flight.reset();
    return confirmed;
}

Sender::Result Sender::take_turn(const Turn& turn, Time now)
{
    Result result;
    if (d_window.size() > 0 && !d_window[0].packet) {
        result.frames.push_back(transmit(0, {}));
        return result;
    }
    // After a lost reply, asking what arrived is cheaper than sending it all again.
    if ((empty() && d_backlog.empty()) || awaits_reply())
        return result;

    d_backlog.begin_turn(now);
    Plan plan = d_rate_control.plan(turn.conditions, now);
    if (d_backlog.bytes() >= plan.frame_bytes)
        plan = d_rate_control.probe(plan, turn.conditions, now).value_or(plan);
    rebuild_if_stuck(plan, turn.peer, now);
    const Duration full_frame = d_config.airtime(plan.frame_bytes, plan.modcod);
    const Duration budget = plan.frames * full_frame - full_frame / 2;
    const size_t max_frames = std::min(turn.max_frames, d_config.burst_frames.value_or(SIZE_MAX));
    Duration used{};
    for (size_t i = 0; i < max_frames && used < budget; i++) {
        if (i == d_window.size() && !add_frame(plan, turn, result, now))
            break;
        result.frames.push_back(transmit(i, plan));
        used += d_config.airtime(frame_bytes(i), result.frames.back().modcod);
    }
    result.losses_likely = plan.success < 0.97;
    d_backlog.end_turn(now);
    return result;
}

size_t Sender::safe_mtu() const
{
    return std::min(max_qpsk_bytes, d_config.frame_bytes.value_or(SIZE_MAX)) - d_framing_bytes - 1;
}

void Sender::rebuild_if_stuck(const Plan& plan, Peer peer, Time now)
{
    // Two replies must agree, because one might have been on its way before the frame was.
    if (d_window.size() == 0 || d_window[0].failures < 2 || frame_bytes(0) <= plan.frame_bytes)
        return;
    if (peer == Peer::extended || !d_rate_control.long_frame_may_pass(frame_bytes(0), now))
        d_window.unbuild();
}

bool Sender::add_frame(const Plan& plan, const Turn& turn, Result& result, Time now)
{
    const size_t max_payload = plan.frame_bytes - d_framing_bytes;
    while (true) {
        if (d_window.uncut() == nullptr) {
            auto packet = d_backlog.pop();
            if (!packet)
                return false;
            if (turn.peer != Peer::extended && clamp_mss(*packet, safe_mtu()))
                d_counters.add(Counter::mss_clamped);
            d_window.admit(std::move(*packet));
        }
        if (d_window.uncut_is_whole() && d_window.uncut()->size() < max_payload) {
            d_window.cut_frame(Cut::whole, max_payload);
            return true;
        }
        if (turn.peer == Peer::undecided)
            return false;
        if (turn.peer == Peer::extended && !d_window.uncut_is_fragmented()) {
            d_window.cut_frame(Cut::segments, max_payload);
            return true;
        }
        if (cut_for_plain_peer(plan, result, now))
            return true;
    }
}

bool Sender::cut_for_plain_peer(const Plan& plan, Result& result, Time now)
{
    const Bytes& packet = *d_window.uncut();
    const size_t max_payload = plan.frame_bytes - d_framing_bytes;
    if (d_window.uncut_is_whole() &&
        d_rate_control.long_frame_may_pass(d_framing_bytes + 1 + packet.size(), now)) {
        d_window.cut_frame(Cut::whole, max_payload);
        return true;
    }
    if (parse_ip_header(packet)->may_fragment) {
        d_window.cut_frame(Cut::ipv4_fragments, max_payload);
        return true;
    }
    const bool long_frames_pass = d_rate_control.long_frame_may_pass(plan.frame_bytes, now);
    if (auto error = too_big_error(packet, long_frames_pass ? max_payload - 1 : safe_mtu())) {
        result.icmp_errors.push_back(std::move(*error));
        d_counters.add(Counter::icmp_sent);
    }
    d_window.drop_uncut(Counter::dropped_too_big);
    return false;
}

Outgoing Sender::transmit(size_t index, const Plan& plan)
{
    SendWindow::Slot& slot = d_window[index];
    slot.in_flight = frame_bytes(index) <= plan.modcod->max_frame_bytes
                         ? plan.modcod
                         : phy::first_that_holds(frame_bytes(index));
    if (slot.transmissions++ > 0)
        d_counters.add(Counter::frames_repeated);
    return {
        { .type = slot.type, .tx_sequence = d_window.sequence(index), .payload = slot.payload },
        *slot.in_flight
    };
}

} // namespace gr::hamnet70::link
