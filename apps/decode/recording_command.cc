// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/recording_command.h"

#include "cli/units.h"
#include "common/text.h"
#include "io/file/output_file.h"
#include "io/file/path.h"

#include <csignal>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

volatile std::sig_atomic_t stop_signal = 0;

std::optional<bool> parse_iq_order(const std::string& word)
{
    const std::string order = to_lower(word);
    if (order != "auto" && order != "normal" && order != "swapped")
        throw UsageError(fmt::format("'{}' is none of auto, normal and swapped", word));
    return order == "auto" ? std::nullopt : std::optional(order == "swapped");
}

} // namespace

void add_input_options(Options& options, InputSettings& input)
{
    options.positional("FILE", input.path)
        .group("Recording")
        .quantity("rate", "HZ", input.recording.rate_hz, "sample rate, if the recording lacks it")
        .text("format", "F", input.recording.format,
              "cf32, cs16, cs8 or cu8 for raw samples, if the name does not tell; a pipe is "
              "taken as cf32")
        .custom("iq", "ORDER", "normal, swapped or auto (default auto)",
                [&](const std::string& word) { input.swapped = parse_iq_order(word); })
        .integer("channel", "N", input.recording.channel, "of a SigMF recording that has several");
}

std::optional<double> parse_auto_or_quantity(const std::string& word, const char* example)
{
    const auto value = parse_quantity(word);
    if (!value && to_lower(word) != "auto")
        throw UsageError(
            fmt::format("'{}' is neither auto nor a number such as {}", word, example));
    return value;
}

void add_plot_option(Options& options, std::string& path, const char* help)
{
    options.custom("plot", "FILE.svg", help, [&path](const std::string& word) {
        constexpr std::array others{ "png",  "jpg",  "jpeg", "gif", "bmp", "tif",  "tiff", "webp",
                                     "avif", "heic", "pdf",  "ps",  "eps", "svgz", "ppm",  "emf" };
        const std::string extension = io::extension_of(word);
        if (std::ranges::find(others, extension) != others.end())
            throw UsageError(fmt::format("'{}' would hold SVG, not {}; name it {}.svg, which "
                                         "browsers show and rsvg-convert can convert",
                                         word, to_upper(extension), io::stem_of(word)));
        path = word;
    });
}

void refuse_terminal(const InputSettings& input)
{
    if (input.path == "-" && ::isatty(STDIN_FILENO) == 1)
        throw UsageError("standard input is a terminal; give a file name or pipe samples in");
}

void refuse_clashes(std::vector<std::pair<std::string, std::string>> outputs,
                    const io::Recording& recording)
{
    std::erase_if(outputs, [](const auto& output) { return output.second.empty(); });
    for (auto output = outputs.begin(); output != outputs.end(); ++output) {
        const auto& [name, path] = *output;
        for (const std::string& input : recording.info().files)
            if (io::would_overwrite(path, input))
                throw UsageError(fmt::format("{} would overwrite the input, {}; name a new file",
                                             name, io::input_name(input)));
        for (auto other = outputs.begin(); other != output; ++other)
            if (io::same_output(other->second, path))
                throw UsageError(
                    fmt::format("{} and {} would write to the same file", other->first, name));
    }
}

std::string describe(const io::Recording& recording, const io::Tuning& tuning)
{
    return fmt::format("{}, {}, {}{}", recording.info().kind, name_of(recording.segment().format),
                       with_prefix(*tuning.rate_hz, "S/s"),
                       tuning.centre_hz ? " around " + with_prefix(*tuning.centre_hz, "Hz") : "");
}

std::string describe_place(const phy::Channel& channel, const io::Tuning& tuning)
{
    return fmt::format("{} from the centre{}", signed_hz(channel.offset_hz()),
                       tuning.centre_hz
                           ? ", on " + with_prefix(*tuning.centre_hz + channel.offset_hz(), "Hz")
                           : "");
}

void announce(const InputSettings& input, const io::Recording& recording)
{
    const io::Segment& first = recording.segment();
    const std::string opening =
        fmt::format("reading {}: {} ({})\n", io::input_name(input.path),
                    describe(recording, first.tuning), recording.describe_origins());
    std::fputs(opening.c_str(), stderr);
    const auto stated_hz = recording.stated_rate_hz();
    if (stated_hz && stated_hz != first.tuning.rate_hz)
        print_note("--rate overrides the recording's own " + with_prefix(*stated_hz, "S/s"));
    if (first.channels > 1)
        print_note(fmt::format("reading channel {} of the {} recorded; --channel picks another",
                               input.recording.channel, first.channels));
}

void print_note(const std::string& text) { std::fputs(("note: " + text + "\n").c_str(), stderr); }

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

bool is_stop_requested() { return stop_signal != 0; }

void obey_stop_signal()
{
    if (stop_signal != 0)
        std::raise(stop_signal);
}

} // namespace gr::hamnet70::app
