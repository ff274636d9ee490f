// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/recording_source.h>

#include "common/require.h"
#include "io/recording/recording.h"
#include "phy/rx/tuned_receiver.h"

#include <atomic>
#include <gnuradio/io_signature.h>

namespace gr::hamnet70 {
namespace {

class recording_source_impl : public recording_source
{
public:
    recording_source_impl(std::string path, io::RecordingOptions options, bool swap_iq, bool repeat)
        : gr::sync_block("recording_source",
                         io_signature::make(0, 0, 0),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_path(std::move(path)),
          d_options(std::move(options)),
          d_swap_iq(swap_iq),
          d_repeat(repeat),
          d_recording(std::make_unique<io::Recording>(d_path, d_options)),
          d_first_tuning(d_recording->segment().tuning),
          d_origins(d_recording->describe_origins())
    {
        require(!repeat || d_recording->can_reopen(), "repeat needs a file, not a pipe");
        d_logger->info("reading {}: {}", io::input_name(d_path), d_origins);
        log_notes();
    }

    bool start() override
    {
        d_announced = {};
        return true;
    }

    int work(int size, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const std::span out(static_cast<gr_complex*>(outputs[0]), size);
        const size_t count = read(out);
        log_notes();
        if (count == 0)
            return WORK_DONE;
        if (d_swap_iq)
            phy::swap_iq(out.first(count), out.data());
        announce(d_recording->segment().tuning);
        d_samples += count;
        return static_cast<int>(count);
    }

    double sample_rate() const override { return *d_first_tuning.rate_hz; }
    double center_frequency() const override { return d_first_tuning.centre_hz.value_or(0); }
    std::string origins() const override { return d_origins; }

    std::map<std::string, uint64_t> counters() const override
    {
        return { { "samples", d_samples }, { "read_errors", d_read_errors } };
    }

private:
    size_t read(std::span<gr_complex> out)
    {
        try {
            const size_t count = d_read_errors == 0 ? d_recording->read(out) : 0;
            if (count > 0 || !d_repeat || d_read_errors > 0)
                return count;
            log_notes();
            d_repeating = true;
            d_recording = std::make_unique<io::Recording>(d_path, d_options);
            return d_recording->read(out);
        } catch (const std::exception& error) {
            d_logger->error("{}", error.what());
            d_read_errors++;
            return 0;
        }
    }

    void log_notes()
    {
        for (const std::string& note : d_recording->take_notes())
            if (!d_repeating)
                d_logger->warn("{}: {}", io::input_name(d_path), note);
    }

    void announce(const io::Tuning& tuning)
    {
        if (std::exchange(d_announced, tuning) == tuning)
            return;
        add_item_tag(0, nitems_written(0), pmt::mp("rx_rate"), pmt::from_double(*tuning.rate_hz));
        if (tuning.centre_hz)
            add_item_tag(0, nitems_written(0), pmt::mp("rx_freq"),
                         pmt::from_double(*tuning.centre_hz));
    }

    std::string d_path;
    io::RecordingOptions d_options;
    bool d_swap_iq;
    bool d_repeat;
    std::unique_ptr<io::Recording> d_recording;
    io::Tuning d_first_tuning;
    std::string d_origins;
    bool d_repeating = false;
    io::Tuning d_announced;
    std::atomic<uint64_t> d_samples = 0;
    std::atomic<uint64_t> d_read_errors = 0;
};

} // namespace

recording_source::sptr recording_source::make(const std::string& path,
                                              const std::string& format,
                                              double sample_rate,
                                              bool swap_iq,
                                              bool repeat,
                                              unsigned channel,
                                              double fallback_rate)
{
    require(!path.empty(), "path must name a file, a FIFO or - for standard input");
    require_range("sample_rate", sample_rate, 0, 1e12);
    require_range("fallback_rate", fallback_rate, 0, 1e12);
    const io::RecordingOptions options{
        .format = format,
        .rate_hz = sample_rate > 0 ? std::optional(sample_rate) : std::nullopt,
        .channel = channel,
        .names = { "format", "sample_rate", "channel" },
        // Lets the flowgraph stop while a pipe is silent.
        .while_waiting = boost::this_thread::interruption_point,
        .fallback_rate_hz = fallback_rate > 0 ? std::optional(fallback_rate) : std::nullopt,
    };
    return gnuradio::make_block_sptr<recording_source_impl>(path, options, swap_iq, repeat);
}

} // namespace gr::hamnet70
