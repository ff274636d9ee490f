// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/arq/connection.h"
#include "link/arq/stream_receiver.h"
#include "link/arq/stream_sender.h"
#include "link/arq/turn_numbers.h"
#include "link/radio/power_control.h"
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
    Frame reminder(Time now) override;
    std::optional<Outgoing> offer_of_turn() override;
    std::optional<Outgoing> greeting() override;
    std::optional<Outgoing> parting_word() override;
    Duration cost_of_poll() const override;

    bool takes_slots(Time now) const override;
    bool outgrows_slot() const override;
    Duration slot_needed(Time now) const override;
    std::optional<Address> short_address() const override { return d_short_address; }

    bool extended() const override { return true; }
    bool on_ladder() const override { return d_config.uses_ladder() && d_peer_takes_ladder; }
    std::optional<std::string> fault() const override;
    bool peer_has_backlog() const override { return d_peer_has_backlog; }
    unsigned backoff_db() const override;
    void reply_was_lost(bool wholly, Time now) override { d_power_order.missed(wholly, now); }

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
    Received receive_over(Over over, Time now);
    void take_power_control(const Over& over, Time now);
    void take_receipts(const Over& over, Time now);
    Received receive_chunk(const Chunk& chunk, Time now);

    Sent take_slot(const Turn& turn, Time now);
    void take_up_compact_calls();
    void note_slot_use(bool too_short);
    bool has_unsent(Lane lane) const;
    bool may_send_data() const;
    void add_data(Draft& draft, Time now);
    bool add_chunk(Draft& draft, Lane lane, const Plan& plan);
    Over next_over(bool voice, Time now);
    std::optional<uint8_t> backoff_to_tell();
    void add_overs(std::vector<Outgoing>& frames, Over over, bool with_copies) const;
    void flush_for_farewell(Time now);
    Outgoing outgoing(FrameType type, Bytes payload, phy::Modcod modcod) const;
    /// What a frame has besides its payload.
    size_t framing_bytes() const;
    phy::Modcod control_modcod(size_t payload_bytes) const;
    RateControl::Conditions conditions(Duration turnarounds, bool voice) const;

    uint8_t d_id;
    TurnNumbers d_turns;
    PerLane<StreamSender> d_senders;
    PerLane<StreamReceiver> d_receivers;

    bool d_power_control;       ///< offered by the digipeater, and allowed here
    PowerOrder d_power_order;   ///< a digipeater's
    PowerObedience d_obedience; ///< a client's
    unsigned d_ordered_db = 0;

    std::optional<Address> d_short_address; ///< if offered, and allowed here
    bool d_compact_calls = false;           ///< both ends know that it is taken up
    size_t d_extra_slot_bytes = 0;          ///< while the peer says that it needs more
    Duration d_slot_delay{};                ///< the last that we gave
    RateMeter d_voice_rate;                 ///< of the peer's EF stream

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
