// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/outputs.h"

#include "cli/command.h"
#include "cli/units.h"
#include "common/text.h"
#include "decode/diagnosis.h"
#include "decode/plot.h"
#include "frames/frame_summary.h"
#include "io/capture/pcapng.h"
#include "io/file/path.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {

/// The other outputs are still completed, so a closed pipe is only noted here.
template <typename Action>
void DecodeOutputs::unless_closed(Action action)
{
    try {
        action();
    } catch (const io::PipeClosed&) {
        d_closed = true;
    }
}

DecoderEvents DecodeOutputs::events()
{
    DecoderEvents events;
    events.receiver.on_frame = [this](const phy::ReceivedFrame& frame) { add_frame(frame); };
    events.receiver.on_packet_lost = [this](const phy::SignalReport& signal) {
        if (d_plot)
            d_plot->add_lost_packet(signal, d_decoder->channel());
    };
    events.on_samples = [this](phy::SampleView samples, double time_s) {
        if (d_plot)
            d_plot->add_samples(samples, time_s, *d_decoder->tuning().rate_hz);
    };
    events.on_start_over = [this](double from_s) {
        if (d_plot)
            d_plot->forget_packets_from(from_s);
    };
    events.on_note = [this](const std::string& text) { note(text); };
    return events;
}

void DecodeOutputs::refuse_clashes() const
{
    std::vector<std::pair<std::string, std::string>> outputs{
        { "--pcap", d_settings.pcap },
        { "--plot", d_settings.plot },
        { "--annotate", d_settings.annotations },
    };
    const auto to_stdout = [](const auto& output) { return output.second == "-"; };
    if (d_settings.json || std::none_of(outputs.begin(), outputs.end(), to_stdout))
        outputs.emplace_back("standard output", "-");
    std::erase_if(outputs, [](const auto& output) { return output.second.empty(); });

    for (auto output = outputs.begin(); output != outputs.end(); ++output) {
        const auto& [name, path] = *output;
        for (const std::string& input : d_decoder->recording().info().files)
            if (io::would_overwrite(path, input))
                throw UsageError(fmt::format("{} would overwrite the input, {}; name a new file",
                                             name, io::input_name(input)));
        for (auto other = outputs.begin(); other != output; ++other)
            if (io::same_output(other->second, path))
                throw UsageError(
                    fmt::format("{} and {} would write to the same file", other->first, name));
    }
    if (!io::AnnotationWriter::may_write(d_settings.annotations))
        throw UsageError(fmt::format("--annotate would overwrite {}; name a new file",
                                     printable(d_settings.annotations)));
    if (d_settings.pcap == "-" && ::isatty(STDOUT_FILENO) == 1)
        throw UsageError("--pcap - would write to a terminal; give a file name or a pipe");
}

void DecodeOutputs::open(const RecordingDecoder& decoder)
{
    d_decoder = &decoder;
    refuse_clashes();
    const io::Recording& recording = decoder.recording();
    if (d_settings.pcap != "-" && d_settings.plot != "-" && d_settings.annotations != "-")
        d_printer.emplace(d_settings.json ? FrameStyle::json : FrameStyle::readable);
    if (!d_settings.pcap.empty())
        d_pcap.emplace(d_settings.pcap).write(io::pcapng_header());
    if (!d_settings.annotations.empty())
        d_annotations.emplace(d_settings.annotations, recording.info(), recording.segment());
    if (!d_settings.plot.empty()) {
        d_plot_file.emplace(d_settings.plot);
        d_plot.emplace(decoder.tuning(), decoder.settings().symbol_rate_hz);
    }

    const std::string opening =
        fmt::format("reading {}: {} ({})\n", io::input_name(decoder.settings().path), description(),
                    recording.describe_origins());
    std::fputs(opening.c_str(), stderr);
    const auto stated_hz = recording.stated_rate_hz();
    if (stated_hz && stated_hz != decoder.tuning().rate_hz)
        note("--rate overrides the recording's own " + with_prefix(*stated_hz, "S/s"));
    if (recording.segment().channels > 1)
        note(fmt::format("reading channel {} of the {} recorded; --channel picks another",
                         decoder.settings().recording.channel, recording.segment().channels));
}

std::string DecodeOutputs::description() const
{
    const io::Recording& recording = d_decoder->recording();
    const io::Tuning& tuning = d_decoder->tuning();
    return fmt::format("{}, {}, {}{}", recording.info().kind, name_of(recording.segment().format),
                       with_prefix(*tuning.rate_hz, "S/s"),
                       tuning.centre_hz ? " around " + with_prefix(*tuning.centre_hz, "Hz") : "");
}

void DecodeOutputs::note(const std::string& text)
{
    d_progress.clear();
    std::fputs(("note: " + text + "\n").c_str(), stderr);
}

void DecodeOutputs::add_frame(const phy::ReceivedFrame& frame)
{
    d_frames++;
    d_progress.clear();
    const double unix_s = d_decoder->unix_time_of(frame.signal.time_s);
    unless_closed([&] {
        if (d_pcap)
            d_pcap->write(
                io::pcapng_packet(frame.frame, unix_s, io::Direction::received, frame.signal));
        if (d_annotations)
            annotate(frame);
        if (d_printer)
            d_printer->print(frame.frame, frame.signal);
    });
    if (d_plot)
        d_plot->add_frame(frame, d_decoder->channel());
}

void DecodeOutputs::annotate(const phy::ReceivedFrame& received)
{
    const phy::SignalReport& signal = received.signal;
    const phy::Channel& channel = d_decoder->channel();
    const auto frame = link::parse_frame(received.frame);
    // Viewers draw annotations on the samples as they are stored, swapped or not.
    const double carrier_hz = d_decoder->tuning().centre_hz.value_or(0) + channel.position_hz +
                              (channel.swapped ? -signal.cfo_hz : signal.cfo_hz);
    const double half_width_hz = (1 + phy::roll_off) / 2 * d_decoder->settings().symbol_rate_hz;
    d_annotations->add({
        .sample_start =
            static_cast<uint64_t>(std::max(0LL, std::llround(d_decoder->sample_at(signal.time_s)))),
        .sample_count =
            static_cast<uint64_t>(std::llround(signal.duration_s * *d_decoder->tuning().rate_hz)),
        .lower_hz = carrier_hz - half_width_hz,
        .upper_hz = carrier_hz + half_width_hz,
        .label = frame ? frame->src.to_string() + ">" + frame->dst.to_string() : "malformed",
        .comment = fmt::format(
            "{}{}, {}, Es/N0 {:.1f} dB",
            frame ? fmt::format("{}: {}, ", name_of(frame->type), summarise(*frame)) : "",
            counted(received.frame.size(), "byte"), signal.modcod->name, signal.esn0_db),
    });
}

void DecodeOutputs::note_interference()
{
    d_last_news_s = d_decoder->seconds_read();
    for (const std::string& phrase : d_news.update(d_decoder->interference())) {
        flush();
        note(fmt::format("interference by {:.1f} s: {}", d_last_news_s, phrase));
    }
}

void DecodeOutputs::show_progress()
{
    if (std::abs(d_decoder->seconds_read() - d_last_news_s) >= 1) // it may have started over
        note_interference();
    if (!d_progress.enabled())
        return;
    flush();
    d_progress.show(d_decoder->recording().progress(), d_decoder->seconds_read(), d_frames);
}

void DecodeOutputs::flush()
{
    if (d_printer)
        unless_closed([&] { d_printer->flush(); });
    if (d_pcap)
        unless_closed([&] { d_pcap->flush(); });
}

void DecodeOutputs::finish()
{
    d_progress.clear();
    note_interference();
    flush();
    if (d_annotations)
        unless_closed([&] { d_annotations->finish(d_decoder->recording().info()); });
    if (d_plot)
        unless_closed([&] {
            d_plot_file->write(draw_plot(
                *d_plot, { .title = io::input_name(io::file_name_of(d_decoder->settings().path)),
                           .description = description(),
                           .channel = d_decoder->channel() }));
            d_plot_file->flush();
        });
    if (d_printer)
        unless_closed([&] {
            d_printer->print_totals(d_decoder->seconds_read(), d_decoder->counters().crc_failures);
        });
    if (d_frames > 0 || d_closed)
        return;
    std::string text =
        fmt::format("no frames in {:.3f} s ({}):", d_decoder->seconds_read(), description());
    for (const std::string& finding : explain_no_frames(*d_decoder))
        text += "\n  - " + finding;
    note(text);
}

} // namespace gr::hamnet70::app
