// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/counters.h"
#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "common/require.h"
#include "phy/tx/burst_queue.h"
#include "phy/tx/transmitter.h"

namespace gr::hamnet70 {

struct BurstSourceConfig {
    phy::TransmitterConfig transmitter;
    std::string modcod;
    std::string length_tag;
};

inline phy::BurstShape burst_shape(int ramp_up, int idle, int ramp_down)
{
    require(ramp_up >= 0, "ramp_up must not be negative");
    require(idle >= 0, "idle must not be negative");
    require(ramp_down >= 0, "ramp_down must not be negative");
    return { static_cast<size_t>(ramp_up), static_cast<size_t>(idle),
             static_cast<size_t>(ramp_down) };
}

/// The common part of transmitter and burst_framer: PDUs at port `in` to tagged bursts.
template <typename Interface>
class BurstSource : public Interface
{
public:
    Counters::Values counters() const override { return d_counters.values(); }

    int general_work(int space,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        if (d_transmitter.remaining() == 0 && !start_burst())
            return 0; // the next message wakes the block
        auto* out = static_cast<phy::Sample*>(outputs[0]);
        return static_cast<int>(d_transmitter.read({ out, static_cast<size_t>(space) }));
    }

protected:
    explicit BurstSource(const BurstSourceConfig& config)
        : d_transmitter(config.transmitter),
          d_modcod(phy::parse_modcod(config.modcod)),
          d_length_tag(pmt::mp(config.length_tag))
    {
        require(d_modcod || config.modcod == "auto",
                "modcod must be auto, " + phy::modcod_choices());
        require(!config.length_tag.empty(), "length_tag must not be empty");
        this->message_port_register_in(pmt::mp("in"));
        this->set_msg_handler(pmt::mp("in"),
                              [this](const pmt::pmt_t& message) { handle(message); });
    }

    /// The length of the frame that a PDU stands for, if there is one.
    virtual std::optional<size_t> frame_bytes(const Pdu& pdu, bool in_ladder) const = 0;
    virtual phy::CodedPacket code(const Pdu& pdu, const phy::Header& header) const = 0;

private:
    void handle(const pmt::pmt_t& message)
    {
        const auto pdu = parse_pdu(message);
        if (!pdu) {
            d_counters.drop("malformed", *this->d_logger, "a message that is not a PDU of bytes");
            return;
        }
        const bool end_of_burst = pdu->meta.flag("end_of_burst").value_or(true);
        const auto header = header_for(*pdu);
        if (header && !d_queue.push(code(*pdu, *header), end_of_burst))
            d_counters.drop("queue_full", *this->d_logger, "a frame, as the queue is full");
        if (!header && end_of_burst)
            d_queue.end_burst();
    }

    std::optional<phy::Header> header_for(const Pdu& pdu)
    {
        const bool is_named = pdu.meta.has("modcod");
        const auto chosen =
            is_named ? phy::parse_modcod(pdu.meta.text("modcod").value_or("")) : d_modcod;
        const size_t bytes = frame_bytes(pdu, chosen && phy::is_ladder(*chosen)).value_or(0);
        const phy::Modcod modcod = chosen.value_or(phy::first_that_holds(bytes));
        if (is_named && !chosen)
            d_counters.drop("malformed", *this->d_logger,
                            "a PDU whose modcod is not " + phy::modcod_choices());
        else if (!phy::fits({ modcod, bytes }))
            d_counters.drop("bad_length", *this->d_logger,
                            fmt::format("a {} frame outside {} to {} bytes", modcod->label,
                                        phy::shortest_frame_bytes, modcod->max_frame_bytes));
        else
            return phy::Header{ modcod, bytes };
        return std::nullopt;
    }

    bool start_burst()
    {
        if (this->finished()) { // the feeder is done, so take its last words and end the burst
            while (const pmt::pmt_t message = this->delete_head_nowait(pmt::mp("in")))
                handle(message);
            d_queue.end_burst();
        }
        const auto burst = d_queue.pop();
        if (!burst)
            return false;
        d_transmitter.start_coded(*burst);
        this->add_item_tag(0, this->nitems_written(0), d_length_tag,
                           pmt::from_long(static_cast<long>(d_transmitter.remaining())));
        d_counters.add("bursts");
        d_counters.add("frames", burst->size());
        return true;
    }

    phy::Transmitter d_transmitter;
    const std::optional<phy::Modcod> d_modcod;
    const pmt::pmt_t d_length_tag;
    phy::BurstQueue d_queue;
    Counters d_counters{ "frames", "bursts", "malformed", "bad_length", "queue_full" };
};

} // namespace gr::hamnet70
