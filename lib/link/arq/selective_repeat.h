// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/connection.h"
#include "link/arq/stream_receiver.h"
#include "link/arq/stream_sender.h"
#include "link/arq/turn_numbers.h"
#include "link/wire/parameters.h"

namespace gr::hamnet70::link {

/// A connection that repeats only what was lost. A turn is chunks of its streams, and then one or
/// more copies of an Over.
class SelectiveConnection final : public Connection
{
public:
    SelectiveConnection(const Config& config,
                        Address peer,
                        const Offer& offer,
                        uint8_t first_turn,
                        Counters& totals,
                        Time now);
    ~SelectiveConnection() override;

    Received receive(const Frame& frame, Time now) override;
    Sent take_turn(const Turn& turn, Time now) override;
    Frame reminder() override;
    std::optional<Outgoing> offer_of_turn() const override;
    Duration cost_of_poll() const override;

    bool extended() const override { return true; }
    bool on_ladder() const override { return d_config.uses_ladder() && d_peer_takes_ladder; }
    std::optional<std::string> fault() const override;
    bool peer_has_backlog() const override { return d_peer_has_backlog; }

private:
    using Plan = RateControl::Plan;

    /// The frames of a turn, while they are being chosen.
    struct Draft {
        std::vector<Outgoing> frames;
        size_t max_frames = 0;
        Duration airtime{};
        bool may_be_cut_short = false;
        bool cut_short = false;
    };

    bool sender_is_empty() const override;
    size_t packets_under_way() const override;

    Received receive_parameters(const Frame& frame);
    Received receive_over(const Over& over, Time now);
    void take_receipts(const Over& over, Time now);
    Received receive_chunk(const Chunk& chunk, Time now);

    bool may_send_data() const;
    void add_data(Draft& draft, Time now);
    bool add_chunk(Draft& draft, Lane lane, const Plan& plan, Time now);
    Over next_over(bool voice);
    void add_overs(std::vector<Outgoing>& frames, Over over, bool with_copies) const;
    void flush_for_farewell(Time now);
    Outgoing outgoing(FrameType type, Bytes payload, phy::Modcod modcod) const;
    phy::Modcod control_modcod(size_t payload_bytes) const;
    RateControl::Conditions conditions(Duration turnarounds, bool voice) const;

    uint8_t d_id;
    size_t d_framing_bytes;
    TurnNumbers d_turns;
    PerLane<StreamSender> d_senders;
    PerLane<StreamReceiver> d_receivers;

    bool d_peer_takes_ladder;
    bool d_peer_wants_short_bursts = false;
    bool d_peer_has_backlog = false;
    unsigned d_peer_unanswered = 0;
    bool d_owes_receipt = false;
    bool d_last_burst_was_cut_short = false;

    unsigned d_foreign_turns = 0; ///< in a row, like the next
    unsigned d_impossible_receipts = 0;
};

} // namespace gr::hamnet70::link
