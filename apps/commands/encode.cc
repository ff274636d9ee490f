// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "cli/units.h"
#include "common/require.h"
#include "common/text.h"
#include "io/file/text_file.h"
#include "io/recording/recording_writer.h"
#include "phy/format/crc.h"
#include "phy/tx/transmitter.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace gr::hamnet70::app::encode_command {
namespace {

constexpr uint8_t tx_request_bit = 0x10;
constexpr size_t max_line_bytes = 1 << 16;
constexpr size_t max_wide_text_bytes = 16 << 20;
/// Bounds the memory if no frame ever has TX request set.
constexpr size_t max_burst_packets = 1024;

/// The lines of standard input, as they arrive.
class LineReader
{
public:
    LineReader() : d_input("-")
    {
        // PowerShell's redirection writes UTF-16.
        if (!io::is_wide_text(d_input.peek(2)))
            return;
        const auto text = d_input.read_rest(max_wide_text_bytes);
        if (!text)
            throw std::runtime_error("the input is more than 16 MiB of UTF-16; save it as UTF-8");
        d_text = io::normalise_text(*text);
    }

    std::optional<std::string> next()
    {
        d_number++;
        size_t end = d_text.find_first_of("\r\n", d_start);
        while (end == std::string::npos && d_text.size() - d_start <= max_line_bytes && read_more())
            end = d_text.find_first_of("\r\n", d_start);
        end = std::min(end, d_text.size());
        if (end - d_start > max_line_bytes)
            throw std::runtime_error(
                fmt::format("line {} is longer than {} bytes", d_number, max_line_bytes));
        if (d_start == d_text.size())
            return std::nullopt;
        std::string line = d_text.substr(d_start, end - d_start);
        d_start = std::min(end + 1, d_text.size());
        // The LF of a CRLF comes as an empty line, which has no number of its own.
        d_number -= d_after_cr && line.empty() && d_text[end] == '\n' ? 1 : 0;
        d_after_cr = d_text[end] == '\r';
        return line;
    }

    size_t number() const { return d_number; }

private:
    bool read_more()
    {
        Bytes piece(16384);
        piece.resize(d_input.read_items(piece, 1));
        d_text.erase(0, std::exchange(d_start, 0));
        d_text += io::as_text(piece);
        return !piece.empty();
    }

    io::InputFile d_input;
    std::string d_text;
    size_t d_start = 0;
    size_t d_number = 0;
    bool d_after_cr = false;
};

bool is_blank(std::string_view line)
{
    if (line.starts_with("\xEF\xBB\xBF"))
        line.remove_prefix(3);
    return trim(line).empty() || line == "\x1A";
}

phy::Packet parse_packet(const std::string& line, bool append_crc)
{
    const auto object = nlohmann::json::parse(line, nullptr, false);
    if (!object.is_object())
        throw std::runtime_error(R"(is not a JSON object such as {"frame":"HEX","modcod":"qpsk"})");
    const auto text_of = [&](const char* key) {
        const auto value = object.find(key);
        return value != object.end() && value->is_string() ? value->get<std::string>() : "";
    };
    auto frame = from_hex(text_of("frame"));
    if (!frame || frame->empty())
        throw std::runtime_error(R"(needs "frame", as pairs of hex digits)");
    if (append_crc)
        phy::append_crc(*frame);
    const auto modcod = phy::parse_modcod(text_of("modcod"));
    if (!modcod)
        throw std::runtime_error(R"(needs "modcod", as )" + phy::modcod_choices());
    if (frame->size() < phy::min_frame_bytes || frame->size() > (*modcod)->max_frame_bytes)
        throw std::runtime_error(fmt::format("has a frame of {}, and {} carries {} to {}",
                                             counted(frame->size(), "byte"), (*modcod)->name,
                                             phy::min_frame_bytes, (*modcod)->max_frame_bytes));
    return { *frame, *modcod };
}

struct EncodeSettings {
    std::string path;
    std::string format;
    phy::TransmitterConfig transmitter;
    std::optional<double> frequency_hz;
    double gap_s = 0.005;
    bool append_crc = false;
};

/// Opens its file only when there is something to write, so bad input leaves an old one alone.
class BurstWriter
{
public:
    explicit BurstWriter(const EncodeSettings& settings)
        : d_settings(settings),
          d_target(settings.path, settings.format),
          d_transmitter(settings.transmitter),
          d_block(8192)
    {
        for (const std::string& path : { d_target.data_path, d_target.metadata_path })
            if (io::would_overwrite(path, "-"))
                throw UsageError(printable(path) + " is the input; write to another file");
    }

    void add(phy::Packet packet)
    {
        const bool last = (packet.frame[0] & tx_request_bit) != 0;
        d_packets.push_back(std::move(packet));
        if (last || d_packets.size() == max_burst_packets)
            write_burst();
    }

    void finish()
    {
        if (!d_packets.empty())
            write_burst();
        file().finish();
    }

    /// Leaves a well-formed file with the bursts so far.
    void abandon()
    {
        if (d_file)
            d_file->finish();
    }

private:
    io::RecordingWriter& file()
    {
        io::Tuning tuning{ d_settings.transmitter.sample_rate_hz };
        if (d_settings.frequency_hz)
            tuning.centre_hz = *d_settings.frequency_hz - d_settings.transmitter.offset_hz;
        return d_file ? *d_file : d_file.emplace(d_target, tuning);
    }

    void write_burst()
    {
        d_transmitter.start(std::exchange(d_packets, {}));
        while (const size_t count = d_transmitter.read(d_block))
            file().write({ d_block.data(), count });
        std::fill(d_block.begin(), d_block.end(), 0);
        auto gap = std::llround(d_settings.gap_s * d_settings.transmitter.sample_rate_hz);
        for (; gap > 0; gap -= std::ssize(d_block))
            file().write({ d_block.data(), std::min<size_t>(gap, d_block.size()) });
        file().flush();
    }

    EncodeSettings d_settings;
    io::RecordingTarget d_target;
    phy::Transmitter d_transmitter;
    phy::Samples d_block;
    std::vector<phy::Packet> d_packets;
    std::optional<io::RecordingWriter> d_file;
};

void encode_lines(BurstWriter& writer, bool append_crc)
{
    LineReader lines;
    uint64_t bad_crcs = 0;
    while (const auto line = lines.next()) {
        if (is_blank(*line))
            continue;
        phy::Packet packet;
        try {
            packet = parse_packet(*line, append_crc);
        } catch (const std::runtime_error& error) {
            writer.abandon();
            throw std::runtime_error(fmt::format("line {} {}", lines.number(), error.what()));
        }
        bad_crcs += phy::has_good_crc(packet.frame) ? 0 : 1;
        writer.add(std::move(packet));
    }
    writer.finish();
    if (bad_crcs > 0)
        fmt::print(stderr,
                   "note: {} with a wrong CRC went out as given, and will not decode; "
                   "--append-crc is for frames that lack theirs\n",
                   counted(bad_crcs, "frame"));
}

EncodeSettings parse_settings(Options& options)
{
    EncodeSettings settings;
    phy::TransmitterConfig& signal = settings.transmitter;
    options
        .describe(R"(Turns frames into an IQ recording; FILE may be - for standard output.

Standard input has a line for each frame, as 'decode --json' prints them:
  {"frame":"34005bbc3961ffff00ce8a","modcod":"qpsk"}
A frame with TX request set ends a burst. The name chooses what is written: .cf32, .cs16,
.cs8 or .cu8 (raw), .wav, .sigmf-data (with its .sigmf-meta) or .sigmf (an archive).)")
        .positional("FILE", settings.path)
        .quantity("rate", "HZ", signal.sample_rate_hz, "sample rate")
        .text("format", "F", settings.format, "cf32, cs16, cs8, cu8, wav or sigmf")
        .quantity("symbol-rate", "HZ", signal.symbol_rate_hz, "symbol rate")
        .quantity("offset", "HZ", signal.offset_hz, "where the signal lies, from the centre")
        .quantity("frequency", "HZ", settings.frequency_hz,
                  "the signal's frequency, from which WAV and SigMF files get their centre")
        .quantity("gap", "SECONDS", settings.gap_s, "silence after each burst")
        .flag("append-crc", settings.append_crc, "the frames come without their CRC; add it")
        .parse();
    require_range("--symbol-rate", signal.symbol_rate_hz, 1, 1e8);
    require_range("--gap", settings.gap_s, 0, 3600);
    if (settings.frequency_hz)
        require_range("--frequency", *settings.frequency_hz, 1, 1e12);
    const double lowest_hz =
        std::max(phy::min_samples_per_symbol * signal.symbol_rate_hz,
                 (1 + phy::roll_off) * signal.symbol_rate_hz + 2 * std::abs(signal.offset_hz));
    if (signal.sample_rate_hz < lowest_hz)
        throw UsageError(fmt::format("--rate is too low: this --symbol-rate and --offset need {}",
                                     with_prefix(lowest_hz, "S/s")));
    if (settings.path == "-" && ::isatty(STDOUT_FILENO) == 1)
        throw UsageError("standard output is a terminal; give a file name or a pipe");
    return settings;
}

int encode(Options& options)
{
    const EncodeSettings settings = parse_settings(options);
    BurstWriter writer(settings);
    try {
        encode_lines(writer, settings.append_crc);
    } catch (const io::PipeClosed&) {
        // The reader has all that it wanted.
    }
    return 0;
}

const CommandRegistration registration({ "encode", "Turn frames into an IQ recording", encode });

} // namespace
} // namespace gr::hamnet70::app::encode_command
