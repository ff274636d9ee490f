// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/connection.h"
#include "link/arq/reassembler.h"
#include "link/arq/sender.h"
#include "link/wire/extension.h"

namespace gr::hamnet70::link {

/// A connection as the specification has it, with reports and segments where the peer knows them.
/// It begins once Connection Parameters has been sent as the digipeater's frame 0.
class GoBackNConnection final : public Connection
{
public:
    /// `extensions_offered` says that the digipeater announced them in Connection Parameters.
    GoBackNConnection(
        const Config& config, Address peer, bool extensions_offered, Counters& totals, Time now);
    ~GoBackNConnection() override { d_sender.abandon(); }

    Received receive(const Frame& frame, Time now) override;
    Sent take_turn(const Turn& turn, Time now) override;
    Frame reminder(Time /*now*/) override { return empty_frame(); }
    Duration cost_of_poll() const override;

    bool extended() const override { return d_extended; }
    std::optional<std::string> fault() const override;

private:
    bool sender_is_empty() const override { return d_sender.empty(); }
    size_t packets_under_way() const override { return d_sender.packets(); }

    void receive_report(const Frame& frame);
    bool shows_that_peer_hears(const Frame& frame) const;
    void receive_parameters_again();
    /// Says whether that confirmed a frame.
    bool take_acknowledgement(const Frame& frame, Time now);
    void receive_data(const Frame& frame, Received& received, Time now);
    Frame empty_frame() const;
    std::optional<Report> due_report(bool voice, Time now);
    void say_farewell_when_flushed(Time now);
    Sender::Peer peer_kind() const;
    RateControl::Conditions conditions(Duration turnarounds, bool voice) const;

    Sender d_sender;
    Reassembler d_reassembler;
    uint8_t d_expected;
    unsigned d_frames_heard = 0;

    unsigned d_impossible_acks = 0; ///< bursts in a row, like the next
    unsigned d_bursts_out_of_order = 0;
    bool d_parameters_were_confirmed = false;
    bool d_restarted = false;

    bool d_extensions_offered;
    bool d_extended;
    std::optional<Report> d_their_report;
    Report d_our_report;
    Time d_our_report_sent;
    bool d_report_wanted = false;
    bool d_report_in_turn = false;
    unsigned d_reports_in_a_row = 0; ///< of the peer's turns
};

} // namespace gr::hamnet70::link
