// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/outputs.h"

namespace gr::hamnet70::app::decode_command {
namespace {

constexpr const char* help =
    R"(Prints the frames in an IQ recording; FILE may be - for standard input.

Reads raw samples (.cf32, .cs16, .cs8, .cu8), WAV, Wave64, FLAC, SigMF and the files of most SDR
programs, also in gzip, xz, zstd, zip or tar. The rate comes from the file or its name if it can.

  hamnet70 decode baseband_434000000Hz_12-00-00_01-01-2026.wav --frequency 434.1M
  hamnet70 decode capture.cs8 --rate 8M --offset auto --plot capture.svg
  hamnet70 decode capture.wav --symbol-rate auto --hide turn,poll,beacon --call N0CALL
  rtl_sdr -f 434.35M -s 2.048M - | hamnet70 decode - --format cu8 --rate 2.048M --offset -250k)";

void parse_settings(Options& options, DecoderSettings& in, OutputSettings& out)
{
    add_input_options(options.describe(help), in);
    options.group("Signal")
        .custom(
            "offset", "HZ|auto", "where the signal lies, from the centre (default 0)",
            [&](const std::string& word) { in.offset_hz = parse_auto_or_quantity(word, "-250k"); })
        .quantity("frequency", "HZ", in.frequency_hz,
                  "the signal's frequency, if the recording's centre is known")
        .custom(
            "symbol-rate", "HZ|auto",
            "auto finds any from 10k to 1M, and the offset too unless it is given (default 100000)",
            [&](const std::string& word) {
                in.symbol_rate_hz = parse_auto_or_quantity(word, "56k");
            });
    out.filter.add_options(options, "the recording's start");
    out.style.add_options(options.group("Output"));
    options.text("pcap", "FILE", out.pcap, "write the frames as pcapng, to a file, a FIFO or -");
    add_plot_option(options, out.plot, "draw the spectrogram, constellations and Es/N0");
    options
        .text("annotate", "FILE", out.annotations,
              "write a new .sigmf-meta file with the frames as annotations")
        .parse();
    if (in.frequency_hz && options.given("offset"))
        throw UsageError("--frequency and --offset both say where the signal is; give one");
    refuse_terminal(in);
    out.filter.check();
    if (!in.symbol_rate_hz && !in.frequency_hz && !options.given("offset")) {
        in.offset_hz.reset();
        in.prefers_centre = true;
    }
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
            if (is_stop_requested() || outputs.has_enough())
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
        if (is_stop_requested() || outputs.has_enough())
            throw Stopped();
    };
    RecordingDecoder decoder(settings, outputs.events());
    outputs.open(decoder);
    defer_stop_signals();
    decode_all(decoder, outputs);
    obey_stop_signal();
    return 0;
}

const CommandRegistration registration({ "decode", "Print the frames in an IQ recording", decode });

} // namespace
} // namespace gr::hamnet70::app::decode_command
