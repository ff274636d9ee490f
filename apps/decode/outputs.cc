// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/outputs.h"

#include "cli/command.h"
#include "cli/units.h"
#include "common/text.h"
#include "decode/diagnosis.h"
#include "decode/plot.h"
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
    // Only on_packet tells the length, and it costs time.
    if (d_settings.filter.shows(FrameKind::failed))
        events.receiver.on_packet = [this](const phy::HeardPacket& packet) {
            if (!packet.ok)
                add_failed(packet.signal, packet.frame_bytes);
        };
    else
        events.receiver.on_packet_lost = [this](const phy::SignalReport& signal) {
            add_failed(signal, 0);
        };
    events.on_samples = [this](phy::SampleView samples, double time_s) {
        if (d_plot)
            d_plot->add_samples(samples, time_s, *d_decoder->tuning().rate_hz);
    };
    events.on_start_over = [this](double from_s) {
        d_failed = d_frames > 0 ? d_failed : 0;
        if (d_plot)
            d_plot->forget_packets_from(from_s);
    };
    events.on_note = [this](const std::string& text) { note(text); };
    return events;
}

void DecodeOutputs::check_outputs() const
{
    std::vector<std::pair<std::string, std::string>> outputs{
        { "--pcap", d_settings.pcap },
        { "--plot", d_settings.plot },
        { "--annotate", d_settings.annotations },
    };
    const auto to_stdout = [](const auto& output) { return output.second == "-"; };
    if (d_settings.style.json || std::none_of(outputs.begin(), outputs.end(), to_stdout))
        outputs.emplace_back("standard output", "-");
    refuse_clashes(outputs, d_decoder->recording());
    if (!io::AnnotationWriter::may_write(d_settings.annotations))
        throw UsageError(fmt::format("--annotate would overwrite {}; name a new file",
                                     printable(d_settings.annotations)));
    if (d_settings.pcap == "-" && ::isatty(STDOUT_FILENO) == 1)
        throw UsageError("--pcap - would write to a terminal; give a file name or a pipe");
}

void DecodeOutputs::open(const RecordingDecoder& decoder)
{
    d_decoder = &decoder;
    check_outputs();
    const io::Recording& recording = decoder.recording();
    if (d_settings.pcap != "-" && d_settings.plot != "-" && d_settings.annotations != "-")
        d_printer.emplace(d_settings.style, [out = &d_lines.emplace("-")](std::string_view lines) {
            out->write(lines);
        });
    if (!d_settings.pcap.empty())
        d_pcap.emplace(d_settings.pcap).write(io::pcapng_header());
    if (!d_settings.annotations.empty())
        d_annotations.emplace(d_settings.annotations, recording.info(), recording.segment());
    if (!d_settings.plot.empty()) {
        d_plot_file.emplace(d_settings.plot);
        d_plot.emplace(decoder.tuning(), decoder.symbol_rate_hz());
    }
    announce(decoder.settings(), recording);
}

std::string DecodeOutputs::description() const
{
    return describe(d_decoder->recording(), d_decoder->tuning());
}

bool DecodeOutputs::has_enough() const
{
    return d_closed ||
           (d_decoder != nullptr && d_decoder->choice() == nullptr &&
            d_settings.filter.is_past(d_decoder->seconds_read(), d_decoder->symbol_rate_hz()));
}

void DecodeOutputs::note(const std::string& text)
{
    d_progress.clear();
    print_note(text);
}

void DecodeOutputs::add_frame(const phy::ReceivedFrame& received)
{
    d_frames++;
    const FrameReading heard = d_reader.read(received.frame, received.signal);
    if (!d_settings.filter.shows(heard)) {
        d_hidden += d_settings.filter.covers(heard.signal.time_s) ? 1 : 0;
        return;
    }
    d_shown++;
    d_progress.clear();
    const double unix_s = d_decoder->unix_time_of(heard.signal.time_s);
    unless_closed([&] {
        if (d_pcap)
            d_pcap->write(
                io::pcapng_packet(heard.bytes, unix_s, io::Direction::received, heard.signal));
        if (d_annotations)
            annotate(heard);
        if (d_printer)
            d_printer->print(heard);
    });
    if (d_plot)
        d_plot->add_frame(received, d_decoder->channel());
}

void DecodeOutputs::add_failed(const phy::SignalReport& signal, size_t frame_bytes)
{
    if (!d_settings.filter.covers(signal.time_s))
        return;
    d_failed++;
    if (d_plot)
        d_plot->add_lost_packet(signal, d_decoder->channel());
    if (d_printer && d_settings.filter.shows(FrameKind::failed)) {
        d_shown++;
        d_progress.clear();
        unless_closed([&] { d_printer->print({ .signal = signal, .size = frame_bytes }); });
    }
}

void DecodeOutputs::annotate(const FrameReading& heard)
{
    const phy::SignalReport& signal = heard.signal;
    const auto& frame = heard.frame;
    // Viewers draw annotations on the samples as they are stored, swapped or not.
    const double carrier_hz = d_decoder->tuning().centre_hz.value_or(0) +
                              search::carrier_of(signal, d_decoder->channel());
    const double half_width_hz = (1 + phy::roll_off) / 2 * d_decoder->symbol_rate_hz();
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
            counted(heard.size, "byte"), signal.modcod->name, signal.esn0_db),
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
        unless_closed([&] { d_lines->flush(); });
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
            d_plot->symbol_rate_hz = d_decoder->symbol_rate_hz();
            d_plot_file->write(draw_plot(
                *d_plot, { .title = io::input_name(io::file_name_of(d_decoder->settings().path)),
                           .description = description(),
                           .channel = d_decoder->channel() }));
            d_plot_file->flush();
        });
    if (d_printer)
        unless_closed([&] {
            d_printer->print_totals(d_settings.filter.covered_s(d_decoder->seconds_read()),
                                    d_failed, d_hidden);
            d_lines->flush();
        });
    if (d_frames > 0 && d_shown == 0 && !d_closed)
        note(fmt::format("the filters let nothing through, of {} in {:.3f} s",
                         counted(d_frames, "frame"), d_decoder->seconds_read()));
    if (d_frames > 0 || d_closed)
        return;
    std::string text =
        fmt::format("no frames in {:.3f} s ({}):", d_decoder->seconds_read(), description());
    for (const std::string& finding : explain_no_frames(*d_decoder))
        text += "\n  - " + finding;
    note(text);
}

} // namespace gr::hamnet70::app
