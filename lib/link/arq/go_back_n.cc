// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arq/go_back_n.h"

#include "link/ip/path_mtu.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::hamnet70::link {
namespace {

/// Eleven full frames: 98% efficient with a quick radio, and a ping beside them takes under 1 s.
constexpr Duration usual_burst = seconds(0.46);

constexpr Duration report_interval = seconds(2);
constexpr double report_step_db = 0.5;
/// Above this, everything arrives and a change is no news.
constexpr double ample_esn0_db = 17;
/// A client that knows the extensions sends a report in every turn until it has had one.
constexpr unsigned frames_to_await_report = 8;

constexpr unsigned max_impossible_acks = 6;
/// One in millions, even if half of all frames are lost.
constexpr unsigned max_bursts_out_of_order = 24;

bool changed_notably(std::optional<double> old_db, std::optional<double> new_db)
{
    if (!old_db || !new_db)
        return old_db != new_db;
    return std::abs(std::min(*old_db, ample_esn0_db) - std::min(*new_db, ample_esn0_db)) >=
           report_step_db;
}

} // namespace

GoBackNConnection::GoBackNConnection(
    const Config& config, Address peer, bool extensions_offered, Counters& totals, Time now)
    : Connection(config, peer, totals, now),
      d_sender(
          config, peer, config.role == Role::client ? 0 : 1, d_backlog, d_rate_control, d_counters),
      d_reassembler(d_counters),
      d_expected(config.role == Role::client ? 1 : 0),
      d_extensions_offered(extensions_offered && config.extensions),
      d_extended(d_extensions_offered && config.role == Role::client)
{
    d_conditions = conditions({}, false);
}

Connection::Received GoBackNConnection::receive(const Frame& frame, Time now)
{
    d_counters.add(Counter::frames_received);
    Received received;
    if (frame.ends_burst()) {
        received.turn_in = Duration();
        d_turns_without_proof += d_timers.runs(timer::trust, now) ? 0 : 1;
        d_reports_in_a_row = std::exchange(d_report_in_turn, false) ? d_reports_in_a_row + 1 : 0;
    }
    if (frame.type == FrameType::connectionless) {
        receive_report(frame);
        return received;
    }
    d_frames_heard = std::min(d_frames_heard + 1, frames_to_await_report);
    if (frame.management() == Management::connection_parameters) {
        receive_parameters_again();
        return received;
    }

    const bool confirmed = take_acknowledgement(frame, now);
    const bool numbered = frame.type != FrameType::empty;
    const bool repeated = numbered && frame.tx_sequence != d_expected;
    if (confirmed || shows_that_peer_hears(frame))
        note_proof(now);
    d_parameters_were_confirmed |= confirmed || !numbered;

    if (repeated) {
        d_counters.add(Counter::frames_out_of_order);
        d_bursts_out_of_order += frame.ends_burst() ? 1 : 0;
        return received;
    }
    d_bursts_out_of_order = 0;
    if (numbered)
        d_expected = (d_expected + 1) % sequence_modulus;
    if (frame.type == FrameType::data)
        receive_data(frame, received, now);
    received.farewell = frame.type == FrameType::management;
    return received;
}

bool GoBackNConnection::shows_that_peer_hears(const Frame& frame) const
{
    if (d_config.role == Role::digipeater)
        return true; // a client speaks only when it has heard us
    // A digipeater also polls a client that it cannot hear, and reports to it now and then. A plain
    // one gives that away only by repeating itself or by confirming nothing.
    if (d_extended && d_reports_in_a_row >= 2)
        return true;
    const bool news =
        frame.type == FrameType::empty ? !d_extended : frame.tx_sequence == d_expected;
    return news && !d_sender.has_unconfirmed_frames();
}

void GoBackNConnection::receive_parameters_again()
{
    // Either our acknowledgement was lost, or a request in our name has made the digipeater begin
    // anew. Going on would then leave both ends waiting for frames that never come.
    d_restarted |= d_parameters_were_confirmed ||
                   (d_expected != 1 && d_turns_without_proof >= max_impossible_acks);
}

bool GoBackNConnection::take_acknowledgement(const Frame& frame, Time now)
{
    const bool awaited = d_sender.awaits_reply();
    const auto confirmed = d_sender.acknowledge(frame.rx_sequence, now);
    if (confirmed)
        d_impossible_acks = 0;
    else if (frame.ends_burst())
        d_impossible_acks++;
    if (awaited)
        d_opening_was_lost = confirmed == 0U;
    note_acknowledged(now);
    return confirmed > 0U;
}

void GoBackNConnection::receive_report(const Frame& frame)
{
    const auto report = parse_report(frame.payload);
    if (!report || !d_extensions_offered)
        return;
    d_extended = true;
    d_report_in_turn = !report->wants_report;
    d_their_report = report;
    d_report_wanted |= report->wants_report;
    if (report->esn0_db)
        d_rate_control.reported(*report->esn0_db);
}

void GoBackNConnection::receive_data(const Frame& frame, Received& received, Time now)
{
    auto packet = d_reassembler.add(frame.payload, d_extensions_offered);
    if (!packet)
        return;
    if (!d_extended && clamp_mss(*packet, d_sender.safe_mtu()))
        d_counters.add(Counter::mss_clamped);
    note_received(*packet, now);
    received.packets.push_back(std::move(*packet));
}

Connection::Sent GoBackNConnection::take_turn(const Turn& turn, Time now)
{
    say_farewell_when_flushed(now);
    d_opening_was_lost = false;
    const bool voice = turn.voice_nearby || d_timers.runs(timer::call, now);
    const auto report = due_report(voice, now);
    const size_t room =
        max_burst_frames - std::min(turn.frames_before + (report ? 1 : 0), max_burst_frames - 1);
    d_conditions =
        conditions(turn.turnarounds, voice || (d_their_report && d_their_report->short_bursts));
    auto [frames, icmp_errors, losses_likely] =
        d_sender.take_turn({ d_conditions, peer_kind(), room }, now);
    const bool has_data = !frames.empty() && frames.front().frame.type == FrameType::data;

    // Losing the frame that ends the turn costs a timeout, so on a weak link a sturdy one does it.
    if (frames.empty() || (losses_likely && d_extended && frames.size() < room))
        frames.push_back({ empty_frame() });
    for (Outgoing& outgoing : frames)
        outgoing.frame.rx_sequence = d_expected;
    if (report)
        frames.insert(frames.begin(),
                      { { .type = FrameType::connectionless, .payload = serialise(*report) } });
    address(frames);
    return { std::move(frames), std::move(icmp_errors), has_data };
}

Duration GoBackNConnection::cost_of_poll() const
{
    return 2 * d_config.keyed_time(size_of(empty_frame()), phy::Modcod::qpsk);
}

Frame GoBackNConnection::empty_frame() const
{
    return {
        .type = FrameType::empty, .rx_sequence = d_expected, .src = d_config.call, .dst = d_peer
    };
}

std::optional<Report> GoBackNConnection::due_report(bool voice, Time now)
{
    const bool wants_proof = d_config.role == Role::client && !d_timers.runs(timer::trust, now);
    const Report report{ .wants_report = !d_their_report || wants_proof,
                         .short_bursts = voice && d_config.role == Role::digipeater,
                         .esn0_db = d_level.db() };
    const bool in_use = !idle() || d_timers.runs(timer::reporting, now);
    const bool news = report.short_bursts != d_our_report.short_bursts ||
                      changed_notably(d_our_report.esn0_db, report.esn0_db) ||
                      now - d_our_report_sent >= report_interval;
    if (!d_extended || d_farewell_sent ||
        !(report.wants_report || d_report_wanted || (in_use && news)))
        return std::nullopt;
    d_our_report = report;
    d_our_report_sent = now;
    d_report_wanted = false;
    return report;
}

void GoBackNConnection::say_farewell_when_flushed(Time now)
{
    if (!closing() || d_farewell_sent)
        return;
    // The next sequence number is certain only once the peer has replied to all that we sent.
    if (flush_is_over(now) && !d_sender.awaits_reply()) {
        d_backlog.drop_all(Counter::dropped_disconnected);
        d_sender.abandon();
    }
    if (!idle())
        return;
    d_sender.send_management(farewell());
    d_farewell_sent = true;
}

std::optional<std::string> GoBackNConnection::fault() const
{
    if (d_restarted)
        return "begun anew by the digipeater";
    // A client that repeats itself has heard our poll, and with it what we expect.
    const bool stalled =
        d_config.role == Role::digipeater && d_bursts_out_of_order >= max_bursts_out_of_order;
    if (stalled || d_impossible_acks >= max_impossible_acks)
        return "sequence numbers out of step";
    return std::nullopt;
}

Sender::Peer GoBackNConnection::peer_kind() const
{
    if (d_extended)
        return Sender::Peer::extended;
    const bool report_may_come = d_extensions_offered && d_frames_heard < frames_to_await_report;
    return report_may_come ? Sender::Peer::undecided : Sender::Peer::plain;
}

RateControl::Conditions GoBackNConnection::conditions(Duration turnarounds, bool voice) const
{
    const Duration empty = d_config.airtime(size_of(empty_frame()), phy::Modcod::qpsk);
    const Duration overhead = turnarounds + 2 * (d_config.ramps() + empty);
    // Slow radios need longer bursts to be efficient.
    return { overhead, burst_limit(std::max(usual_burst, 8 * overhead), voice), d_extended };
}

} // namespace gr::hamnet70::link
