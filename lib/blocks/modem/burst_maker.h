// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/common/advice.h"
#include "blocks/common/counters.h"
#include "blocks/common/pdu.h"
#include "blocks/common/streams.h"
#include "blocks/common/wiring.h"
#include "blocks/modem/airtime.h"
#include "common/require.h"
#include "phy/tx/burst_queue.h"
#include "phy/tx/transmitter.h"

#include <gnuradio/hamnet70/burst_source.h>

namespace gr::hamnet70 {

inline phy::TransmitterConfig to_transmitter_config(const burst_config& config)
{
    require(config.ramp_up >= 0, "ramp_up must not be negative");
    require(config.idle >= 0, "idle must not be negative");
    require(config.ramp_down >= 0, "ramp_down must not be negative");
    return { .sample_rate_hz = config.sample_rate,
             .symbol_rate_hz = config.symbol_rate,
             .offset_hz = config.offset,
             .shape = { static_cast<size_t>(config.ramp_up), static_cast<size_t>(config.idle),
                        static_cast<size_t>(config.ramp_down) },
             .amplitude = config.amplitude };
}

/// The common part of transmitter and burst_framer: frames to tagged bursts.
template <typename Interface>
class BurstMaker : public Interface, public CommittingSource
{
public:
    Counters::Values counters() const override { return d_counters.values(); }

    void set_offset(double offset) override { change(&burst_config::offset, offset); }
    void set_amplitude(float amplitude) override { change(&burst_config::amplitude, amplitude); }
    void set_modcod(const std::string& modcod) override { change(&burst_config::modcod, modcod); }
    double offset() const override { return config().offset; }
    float amplitude() const override { return config().amplitude; }
    std::string modcod() const override { return config().modcod; }

    uint64_t start_of(double offset_hz) const override
    {
        const std::lock_guard lock(d_mutex);
        return offset_hz == d_config.offset ? d_offset_since : d_committed_end;
    }

    bool start() override
    {
        commit();
        d_obstacles = obstacles_behind(*this);
        d_tail_left = tail_samples;
        if (!d_continuous && !d_obstacles.holds_back.empty())
            advise("{} keeps the end of each burst until the next one comes. Set Between Bursts "
                   "to Silence (continuous=True), and put a Throttle behind this block",
                   d_obstacles.holds_back);
        return true;
    }

    int general_work(int space,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        const bool has_ended = this->finished();
        if (has_ended) // the feeder is done, so take its last words
            while (const pmt::pmt_t message = this->delete_head_nowait(pmt::mp("in")))
                handle(message);
        return fill(outputs[0], space, has_ended);
    }

protected:
    /// It is coded only when its turn comes, so that a new MODCOD need not wait for the queue.
    struct Frame {
        Bytes data;
        phy::Header header;
        bool takes_default = false;
    };

    explicit BurstMaker(const burst_config& config)
        : d_length_tag(pmt::mp(config.length_tag)), d_continuous(config.continuous)
    {
        require(!config.length_tag.empty(), "length_tag must not be empty");
        configure(config);
        this->d_logger = station_logger(this->d_logger, config.station);
        // For tagged-stream blocks, which take no silence and so need no more of it to wait for.
        if (!d_continuous)
            this->set_min_output_buffer(0, buffer_samples(config));
        this->message_port_register_in(pmt::mp("in"));
        this->set_msg_handler(pmt::mp("in"),
                              [this](const pmt::pmt_t& message) { handle(message); });
    }

    virtual void handle(const pmt::pmt_t& message) = 0;
    virtual phy::CodedPacket code(Frame frame) const = 0;
    /// Nothing for auto.
    virtual std::optional<phy::Modcod> default_modcod() const
    {
        return phy::parse_modcod(modcod());
    }

    /// Queues a frame of this length with the MODCOD that the keys name, or counts it as a drop.
    void submit(const Metadata& meta, Bytes data, size_t frame_bytes, uint16_t tag = 0)
    {
        const bool is_named = meta.has("modcod");
        const auto chosen =
            is_named ? phy::parse_modcod(meta.text("modcod").value_or("")) : default_modcod();
        const phy::Header header{ chosen.value_or(phy::first_that_holds(frame_bytes)), frame_bytes,
                                  tag };
        if (is_named && !chosen)
            refuse(meta, "malformed", "a PDU whose modcod is not " + phy::modcod_choices());
        else if (!phy::fits(header))
            refuse(meta, "bad_length",
                   fmt::format("a frame of {} bytes with its CRC, as {} holds {} to {}",
                               frame_bytes, header.modcod->label, phy::shortest_frame_bytes,
                               header.modcod->max_frame_bytes));
        else if (!d_queue.push({ std::move(data), header, !is_named }, ends_burst(meta)))
            drop("queue_full", "a frame, as the queue is full. Messages cannot be slowed down: "
                               "send a file through the Transmitter's stream input instead");
    }

    void refuse(const Metadata& meta, const char* counter, std::string_view what)
    {
        drop(counter, what);
        if (ends_burst(meta))
            d_queue.end_burst();
    }

    void drop(const char* counter, std::string_view what)
    {
        d_counters.drop(counter, *this->d_logger, what);
    }

    template <typename... Values>
    void advise(const char* text, const Values&... values)
    {
        d_advice.give(*this->d_logger, text, values...);
    }

    bool has_burst() const { return d_queue.has_burst() || remaining() > 0; }

    /// What general_work() returns. Nothing, if the next message is to wake the block.
    int fill(void* output, int space, bool has_ended)
    {
        // In pieces, so that the next block finds them in the cache.
        const std::span out(static_cast<phy::Sample*>(output), std::min(space, 8192));
        if (has_ended)
            d_queue.end_burst();
        if (remaining() > 0 || start_burst())
            return static_cast<int>(d_transmitter->read(out));
        if (!d_continuous)
            return 0;
        if (has_ended && (d_tail_left -= std::ssize(out)) < 0)
            return gr::block::WORK_DONE;
        std::fill(out.begin(), out.end(), phy::Sample());
        return static_cast<int>(out.size());
    }

    const pmt::pmt_t d_length_tag;
    const bool d_continuous;

private:
    /// The silence that ends a continuous stream, and pushes its last burst through any filter.
    static constexpr int64_t tail_samples = 1 << 16;

    static bool ends_burst(const Metadata& meta)
    {
        return meta.flag("end_of_burst").value_or(true);
    }

    /// Room for two of the longest packets, within 64 MB.
    static long buffer_samples(const burst_config& config)
    {
        const size_t symbols =
            2 * longest_packet_symbols + to_transmitter_config(config).shape.symbols();
        return std::lround(std::min(symbols * config.sample_rate / config.symbol_rate, 8e6));
    }

    burst_config config() const
    {
        const std::lock_guard lock(d_mutex);
        return d_config;
    }

    template <typename Value>
    void change(Value burst_config::*field, const Value& value)
    {
        const std::lock_guard lock(d_mutex);
        burst_config changed = d_config;
        changed.*field = value;
        configure(changed);
    }

    void configure(const burst_config& config)
    {
        require(config.modcod == "auto" || phy::parse_modcod(config.modcod),
                "modcod must be auto, " + phy::modcod_choices());
        d_next_transmitter = std::make_unique<phy::Transmitter>(to_transmitter_config(config));
        if (config.offset != d_config.offset)
            d_offset_since = d_committed_end;
        d_config = config;
    }

    size_t remaining() const { return d_transmitter ? d_transmitter->remaining() : 0; }

    /// In one step, so that each burst either has new settings or is known to come before them.
    void commit(std::span<const phy::CodedPacket> burst = {})
    {
        const std::lock_guard lock(d_mutex);
        if (!burst.empty() && d_next_transmitter)
            d_transmitter = std::move(d_next_transmitter);
        if (!burst.empty())
            d_transmitter->start_coded(burst);
        d_committed_end = this->nitems_written(0) + remaining();
        d_offset_since = std::min(d_offset_since, d_committed_end); // after a new start
    }

    bool start_burst()
    {
        auto frames = d_queue.pop();
        if (!frames)
            return false;
        const auto chosen = default_modcod();
        std::vector<phy::CodedPacket> packets;
        for (Frame& frame : *frames) {
            const size_t bytes = frame.header.frame_bytes;
            const phy::Header header{ chosen.value_or(phy::first_that_holds(bytes)), bytes };
            if (frame.takes_default && phy::fits(header))
                frame.header = header;
            packets.push_back(code(std::move(frame)));
        }
        commit(packets);
        this->add_item_tag(0, this->nitems_written(0), d_length_tag,
                           pmt::from_long(static_cast<long>(remaining())));
        d_counters.add("bursts");
        d_counters.add("frames", packets.size());
        if (const auto& narrow = d_obstacles.bottleneck;
            narrow && remaining() > narrow->longest_burst)
            advise("a burst of {} samples is too long for the buffers around {}, which stops. In "
                   "the Advanced tab of {}, set Min Output Buffer to {:.0f} or more",
                   remaining(), narrow->block, narrow->buffer_owner,
                   remaining() * narrow->buffer_items_a_sample + 1);
        return true;
    }

    mutable std::mutex d_mutex;   ///< for the next four, which any thread may use
    uint64_t d_committed_end = 0; ///< of the last burst that was begun
    uint64_t d_offset_since = 0;
    burst_config d_config;
    std::unique_ptr<phy::Transmitter> d_next_transmitter;
    std::unique_ptr<phy::Transmitter> d_transmitter;
    phy::BurstQueue<Frame> d_queue;
    int64_t d_tail_left = tail_samples;
    Obstacles d_obstacles;
    Advice d_advice;
    Counters d_counters{ "frames", "bursts", "malformed", "bad_length", "queue_full" };
};

} // namespace gr::hamnet70
