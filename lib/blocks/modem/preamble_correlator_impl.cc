// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/preamble_correlator.h>

#include "blocks/common/counters.h"
#include "blocks/common/streams.h"
#include "blocks/modem/input_reader.h"
#include "blocks/modem/preamble_tag.h"

namespace gr::hamnet70 {
namespace {

class preamble_correlator_impl : public preamble_correlator
{
public:
    explicit preamble_correlator_impl(const phy::ChannelConfig& config)
        : gr::block("preamble_correlator", complex_stream(), complex_stream()), d_finder(config)
    {
        set_relative_rate(phy::samples_per_symbol * config.symbol_rate_hz / config.sample_rate_hz);
        set_tag_propagation_policy(TPP_DONT);
    }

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
            search(portion.samples);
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
        d_unsent.insert(d_unsent.end(), found.channel.begin(), found.channel.end());
        d_position += std::ssize(found.channel);
        d_counters.add("preambles", found.acquisitions.size());
        d_counters.add("bad_samples", d_finder.bad_samples() - bad_before);
    }

    const pmt::pmt_t d_key = pmt::mp(preamble_tag_key);
    InputReader d_input{ *this };
    phy::PreambleFinder d_finder;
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
