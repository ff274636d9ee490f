// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "common/text.h"
#include "decode/outputs.h"

#include <csignal>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

constexpr const char* help =
    R"(Prints the frames in an IQ recording; FILE may be - for standard input.

Reads raw samples (.cf32, .cs16, .cs8, .cu8), WAV, Wave64, FLAC, SigMF and the files of most SDR
programs, also in gzip, xz, zstd, zip or tar. The rate comes from the file or its name if it can.

  hamnet70 decode baseband_434000000Hz_12-00-00_01-01-2026.wav --frequency 434.1M
  hamnet70 decode capture.cs8 --rate 8M --offset auto --plot capture.svg
  rtl_sdr -f 434.35M -s 2.048M - | hamnet70 decode - --format cu8 --rate 2.048M --offset -250k)";

volatile std::sig_atomic_t stop_signal = 0;

/// Thrown out of a read that would wait, once there is no reason to.
struct Stopped {
};

/// Ctrl-C is how a live pipe ends, and the files must be completed then. A second one is final.
void defer_stop_signals()
{
    struct sigaction action = {};
    action.sa_handler = [](int number) { stop_signal = number; };
    action.sa_flags = static_cast<int>(SA_RESETHAND);
    for (const int number : { SIGINT, SIGTERM }) {
        struct sigaction before = {};
        if (::sigaction(number, nullptr, &before) == 0 && before.sa_handler != SIG_IGN)
            ::sigaction(number, &action, nullptr);
    }
}

std::optional<double> parse_offset(const std::string& word)
{
    const auto offset_hz = parse_quantity(word);
    if (!offset_hz && to_lower(word) != "auto")
        throw UsageError(fmt::format("'{}' is neither auto nor a number such as -250k", word));
    return offset_hz;
}

std::optional<bool> parse_iq_order(const std::string& word)
{
    const std::string order = to_lower(word);
    if (order != "auto" && order != "normal" && order != "swapped")
        throw UsageError(fmt::format("'{}' is none of auto, normal and swapped", word));
    return order == "auto" ? std::nullopt : std::optional(order == "swapped");
}

void parse_settings(Options& options, DecoderSettings& in, OutputSettings& out)
{
    options.describe(help)
        .positional("FILE", in.path)
        .group("Recording")
        .quantity("rate", "HZ", in.recording.rate_hz, "sample rate, if the recording lacks it")
        .text("format", "F", in.recording.format,
              "cf32, cs16, cs8 or cu8 for raw samples, if the name does not tell; a pipe is "
              "taken as cf32")
        .custom("iq", "ORDER", "normal, swapped or auto (default auto)",
                [&](const std::string& word) { in.swapped = parse_iq_order(word); })
        .integer("channel", "N", in.recording.channel, "of a SigMF recording that has several")
        .group("Signal")
        .custom("offset", "HZ|auto", "where the signal lies, from the centre (default 0)",
                [&](const std::string& word) { in.offset_hz = parse_offset(word); })
        .quantity("frequency", "HZ", in.frequency_hz,
                  "the signal's frequency, if the recording's centre is known")
        .quantity("symbol-rate", "HZ", in.symbol_rate_hz, "symbol rate")
        .group("Output")
        .flag("json", out.json, "print one JSON object for each frame, and nothing else")
        .text("pcap", "FILE", out.pcap, "write the frames as pcapng, to a file, a FIFO or -")
        .text("plot", "FILE.svg", out.plot, "draw the spectrogram, constellations and Es/N0")
        .text("annotate", "FILE", out.annotations,
              "write a new .sigmf-meta file with the frames as annotations")
        .parse();
    if (in.frequency_hz && options.given("offset"))
        throw UsageError("--frequency and --offset both say where the signal is; give one");
    if (in.path == "-" && ::isatty(STDIN_FILENO) == 1)
        throw UsageError("standard input is a terminal; give a file name or pipe samples in");
    in.keep_symbols = !out.plot.empty();
}

void decode_all(RecordingDecoder& decoder, DecodeOutputs& outputs)
{
    try {
        constexpr uint64_t steps_per_flush = 64;
        for (uint64_t steps = 1; decoder.step(); steps++) {
            if (steps % steps_per_flush == 0)
                outputs.flush();
            outputs.show_progress();
            if (stop_signal != 0 || outputs.closed())
                throw Stopped();
        }
    } catch (const Stopped&) {
        decoder.stop();
    } catch (const std::system_error&) {
        outputs.flush(); // the outputs that still can be written
        throw;
    } catch (const std::runtime_error&) {
        // The frames ahead of a fault in the file are good.
        decoder.stop();
        outputs.finish();
        throw;
    }
    outputs.finish();
}

int decode(Options& options)
{
    DecoderSettings settings;
    OutputSettings output_settings;
    parse_settings(options, settings, output_settings);

    DecodeOutputs outputs(output_settings);
    settings.recording.while_waiting = [&] {
        outputs.flush();
        if (stop_signal != 0 || outputs.closed())
            throw Stopped();
    };
    RecordingDecoder decoder(settings, outputs.events());
    outputs.open(decoder);
    defer_stop_signals();
    decode_all(decoder, outputs);
    if (stop_signal != 0)
        std::raise(stop_signal); // so that a script that called us stops too
    return 0;
}

const CommandRegistration registration({ "decode", "Print the frames in an IQ recording", decode });

} // namespace
} // namespace gr::hamnet70::app
