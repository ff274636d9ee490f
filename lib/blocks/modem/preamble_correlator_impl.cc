// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/preamble_correlator.h>

#include "blocks/common/advice.h"
#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/modem/airtime.h"
#include "blocks/modem/input_reader.h"
#include "blocks/modem/offset_setting.h"
#include "blocks/modem/preamble_tag.h"
#include "phy/dsp/mixer.h"

#include <deque>
#include <numbers>

namespace gr::hamnet70 {
namespace {

class preamble_correlator_impl : public preamble_correlator
{
public:
    explicit preamble_correlator_impl(const phy::ChannelConfig& config)
        : gr::block("preamble_correlator", complex_stream(), complex_stream()),
          d_config(config),
          d_finder(config),
          d_offset(*this, config.offset_hz)
    {
        set_relative_rate(phy::samples_per_symbol * config.symbol_rate_hz / config.sample_rate_hz);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_offset(double offset) override
    {
        phy::check_rates(d_config.sample_rate_hz, d_config.symbol_rate_hz, offset);
        d_offset.set(offset);
    }

    double offset() const override { return d_offset.get(); }

    bool start() override { return d_offset.set_running(true); }
    bool stop() override { return d_offset.set_running(false); }

    void forecast(int, gr_vector_int& required) override
    {
        required[0] = d_unsent.empty() ? d_input.required() : 0;
    }

    int general_work(int space,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_unsent.empty()) {
            const auto portion = d_input.peek(inputs[0], available[0]);
            read(portion);
            if (portion.is_last)
                search(phy::Samples(d_finder.drain_samples()));
            d_input.consume(portion);
        }
        const int count = std::min(space, static_cast<int>(d_unsent.size()));
        std::copy_n(d_unsent.begin(), count, static_cast<phy::Sample*>(outputs[0]));
        d_unsent.erase(d_unsent.begin(), d_unsent.begin() + count);
        return count;
    }

    Counters::Values counters() const override { return d_counters.values(); }

private:
    /// Searches the samples, and makes a waiting change of offset where no burst is.
    void read(const InputReader::Portion& portion)
    {
        if (std::exchange(d_read, portion.first) > portion.first) { // started again
            d_busy_until = 0;
            retune(std::numeric_limits<uint64_t>::max());
        }
        std::ranges::copy(d_offset.take_changes(), std::back_inserter(d_changes));
        std::vector<gr::tag_t> tags;
        get_tags_in_range(tags, 0, portion.first, portion.first + portion.samples.size());
        std::ranges::sort(tags, gr::tag_t::offset_compare);
        size_t done = 0;
        for (const gr::tag_t& tag : tags) {
            advance(portion.samples.subspan(done, tag.offset - portion.first - done));
            done = tag.offset - portion.first;
            const auto value = Metadata().set("value", tag.value).number("value").value_or(0);
            if (pmt::eq(tag.key, d_length_key)) {
                d_has_length_tags = true;
                // Filters on the way keep samples that they have read, which dates a change late.
                const double slack = 32 * d_config.sample_rate_hz / d_config.symbol_rate_hz;
                d_busy_until = 0;
                retune(d_read + std::llround(slack));
                d_busy_until = d_read + std::llround(std::clamp(value, 0.0, 1e9));
            } else if (pmt::eq(tag.key, d_rate_key) &&
                       std::abs(value / d_config.sample_rate_hz - 1) > 1e-4) {
                d_advice.give(*d_logger,
                              "an rx_rate tag gives a sample rate of {:.10g} Hz. Unless a "
                              "resampler lies between, set Sample Rate to that, not {:.10g}",
                              value, d_config.sample_rate_hz);
            }
        }
        advance(portion.samples.subspan(done));
    }

    uint64_t due() const { return std::max(d_changes.front().position, d_busy_until); }

    /// Makes the changes that are due by this place in the input.
    void retune(uint64_t position)
    {
        for (; !d_changes.empty() && due() <= position; d_changes.pop_front())
            d_mixer.emplace(2 * std::numbers::pi *
                            (d_config.offset_hz - d_changes.front().offset_hz) /
                            d_config.sample_rate_hz);
    }

    void advance(phy::SampleView samples)
    {
        while (true) {
            retune(d_read);
            if (samples.empty())
                return;
            const size_t count = std::min<uint64_t>(
                samples.size(), d_changes.empty() ? samples.size() : due() - d_read);
            d_read += count;
            search(shifted(samples.first(count)));
            samples = samples.subspan(count);
        }
    }

    /// The finder stays at the first offset, so that its stream has no break.
    phy::SampleView shifted(phy::SampleView samples)
    {
        if (!d_mixer)
            return samples;
        d_shifted.resize(samples.size());
        d_mixer->mix(samples, d_shifted.data());
        return d_shifted;
    }

    void search(phy::SampleView samples)
    {
        const uint64_t bad_before = d_finder.bad_samples();
        const auto& found = d_finder.process(samples);
        const uint64_t first_item = nitems_written(0) + d_unsent.size();
        for (const phy::Acquisition& acquisition : found.acquisitions) {
            const int64_t position =
                std::clamp<int64_t>(std::llround(acquisition.position) + phy::acquisition_span,
                                    d_position, d_position + std::ssize(found.channel) - 1);
            add_item_tag(0, first_item + (position - d_position), d_key,
                         to_preamble_tag(acquisition, position));
        }
        const bool is_overdue = !d_changes.empty() && d_changes.front().position < d_read;
        if (!found.acquisitions.empty() && !d_has_length_tags && !is_overdue)
            d_busy_until = d_read + std::llround(longest_packet_symbols * d_config.sample_rate_hz /
                                                 d_config.symbol_rate_hz);
        d_unsent.insert(d_unsent.end(), found.channel.begin(), found.channel.end());
        d_position += std::ssize(found.channel);
        d_counters.add("preambles", found.acquisitions.size());
        d_counters.add("bad_samples", d_finder.bad_samples() - bad_before);
    }

    const pmt::pmt_t d_key = pmt::mp(preamble_tag_key);
    const pmt::pmt_t d_length_key = pmt::mp("packet_len");
    const pmt::pmt_t d_rate_key = pmt::mp("rx_rate");
    const phy::ChannelConfig d_config;
    InputReader d_input{ *this };
    phy::PreambleFinder d_finder;
    OffsetSetting d_offset;
    std::deque<OffsetSetting::Change> d_changes;
    uint64_t d_read = 0;       ///< the place in the input
    uint64_t d_busy_until = 0; ///< the input position at which a burst ends
    bool d_has_length_tags = false;
    std::optional<phy::Mixer> d_mixer;
    phy::Samples d_shifted;
    Advice d_advice;
    phy::Samples d_unsent;
    int64_t d_position = 0; ///< of the finder's next output
    Counters d_counters{ "preambles", "bad_samples" };
};

} // namespace

preamble_correlator::sptr
preamble_correlator::make(double sample_rate, double symbol_rate, double offset)
{
    return gnuradio::make_block_sptr<preamble_correlator_impl>(
        phy::ChannelConfig{ sample_rate, symbol_rate, offset });
}

} // namespace gr::hamnet70
