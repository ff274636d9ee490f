// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/diagnosis.h"

#include "cli/units.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

using Findings = std::vector<std::string>;

/// False if the samples are misread, which leaves their level and spectrum meaningless.
bool explain_format(const RecordingDecoder& decoder, Findings& findings)
{
    const io::Recording& recording = decoder.recording();
    const auto& likelier = recording.likelier_format();
    if (!likelier || !recording.info().kind.starts_with("raw"))
        return true;
    findings.push_back(
        fmt::format("the sample type seems wrong: try --format {}", name_of(*likelier)));
    return false;
}

void explain_level(const RecordingDecoder& decoder, Findings& findings)
{
    const search::LevelReport level = decoder.watch()->survey().level();
    const io::SampleFormat& format = decoder.recording().segment().format;
    if (const uint64_t bad = decoder.counters().bad_samples; bad > 0)
        findings.push_back(
            fmt::format("{} not finite or absurdly large; if the samples are not {}, give --format",
                        counted(bad, "sample") + (bad == 1 ? " is" : " are"), io::name_of(format)));
    if (level.rms == 0) {
        if (decoder.counters().bad_samples == 0 && !decoder.recording().likelier_format())
            findings.emplace_back("the level is zero: the samples looked at are silent or too few");
        return;
    }
    findings.push_back(fmt::format("the level is {:.1f} dBFS, with peaks at {:.1f} dBFS",
                                   20 * std::log10(level.rms), 20 * std::log10(level.peak)));
    if (level.clipped_part > 0.01)
        findings.push_back(
            fmt::format("{:.0f} % of the samples are clipped: lower the radio's gain{}",
                        100 * level.clipped_part,
                        format.bits == 8 ? ", or check whether --format is cs8 or cu8" : ""));
    const double step = std::ldexp(2.0, -static_cast<int>(format.bits - format.headroom_bits));
    if (format.kind != io::SampleFormat::Kind::floating && level.rms < step)
        findings.push_back(fmt::format(
            "that is less than one step of {} samples: raise the radio's gain", name_of(format)));
}

void explain_band(const RecordingDecoder& decoder, Findings& findings)
{
    const search::MirrorWatch& watch = *decoder.watch();
    const double symbol_rate_hz = decoder.symbol_rate_hz();
    const double step_hz = symbol_rate_hz / 100;
    const auto offset_of = [&](const search::Sighting& seen) {
        const phy::Channel channel{ seen.offset_hz, decoder.channel().swapped };
        return std::round(channel.offset_hz() / step_hz) * step_hz;
    };
    const auto place_of = [&](const search::Sighting& seen) {
        return fmt::format("{}, {:.0f} dB above the noise", signed_hz(offset_of(seen)),
                           seen.above_noise_db);
    };
    const std::string& origin = decoder.recording().origins().rate;
    const std::string rate = origin.starts_with("--") ? origin : "the rate from " + origin;
    // At a wrong rate, our own signal has another width.
    const auto describe = [&](const search::Sighting& other, const char* where) {
        if (other.is_narrow)
            return fmt::format("there is a narrow signal, such as FM or a carrier, {}, at {}: "
                               "check the frequency, and whether {} is too low",
                               where, place_of(other), rate);
        return fmt::format(
            "there is energy of another width {}, at {}: check {}, --symbol-rate and --offset",
            where, place_of(other), rate);
    };
    const auto fits = [&](const search::Sighting& seen) {
        return std::abs(seen.width_hz / symbol_rate_hz - 1) < 0.25;
    };
    const double channel_hz = decoder.channel().position_hz;
    const auto inside =
        watch.bursts_inside() ? watch.bursts_inside() : watch.survey().strongest_inside(channel_hz);
    const auto outside = watch.bursts_outside() ? watch.bursts_outside()
                                                : watch.survey().strongest_outside(channel_hz);
    if (inside && fits(*inside))
        findings.push_back(fmt::format(
            "a signal of the right width lies in the channel at {}: if it is ours, check {}",
            place_of(*inside), rate));
    else if (inside)
        findings.push_back(describe(*inside, "in the channel"));
    if (outside && fits(*outside))
        findings.push_back(fmt::format(
            "there is energy of the right width elsewhere in the band, at {}{}", place_of(*outside),
            decoder.settings().offset_hz
                ? fmt::format(": try --offset={:.0f} or --offset auto", offset_of(*outside))
                : ", but it gave no frame"));
    else if (outside)
        findings.push_back(describe(*outside, "elsewhere in the band"));
    else if (!inside)
        findings.push_back(fmt::format(
            "nothing {} wide stands out from the noise: check the frequency and --rate{}",
            with_prefix((1 + phy::roll_off) * symbol_rate_hz, "Hz"),
            decoder.choice() != nullptr ? "" : ", or try --symbol-rate auto, which looks closer"));
}

bool has_seen_energy(const search::MirrorWatch& watch)
{
    return watch.bursts_inside() || watch.bursts_outside() || watch.survey().strongest_inside(0) ||
           watch.survey().strongest_outside(0);
}

/// Scans the start of a file, or the end of a pipe.
void scan_some(const RecordingDecoder& decoder, search::ChannelScanner& scanner)
{
    constexpr int64_t max_samples = 32 << 20;
    const auto& held = decoder.watch()->history();
    if (decoder.recording().can_reopen() && !decoder.recording().info().may_retune) {
        io::Recording again(decoder.settings().path, decoder.settings().recording);
        const auto end = std::min<int64_t>(held.end(), max_samples);
        phy::Samples block(8192);
        while (scanner.history().end() < end && again.segment().tuning == decoder.tuning() &&
               !is_stop_requested()) {
            const size_t wanted = std::min<size_t>(block.size(), end - scanner.history().end());
            const size_t count = again.read(std::span(block).first(wanted));
            if (count == 0)
                break;
            scanner.process({ block.data(), count });
        }
    } else {
        for (const phy::SampleView piece : held.between(held.begin(), held.end()))
            scanner.process(piece);
    }
    scanner.finish();
}

/// True if some other options would give frames.
bool explain_channels(const RecordingDecoder& decoder, Findings& findings)
{
    std::optional<search::ChannelScanner> own;
    if (decoder.choice() == nullptr) {
        if (!has_seen_energy(*decoder.watch()))
            return false;
        own.emplace(search::ScannerConfig{ .sample_rate_hz = *decoder.tuning().rate_hz,
                                           .expected_symbol_rate_hz = decoder.symbol_rate_hz() });
        scan_some(decoder, *own);
    }
    const search::ChannelScanner& scanner = own ? *own : decoder.choice()->scanner();
    const auto channels = scanner.channels();
    for (const search::FoundChannel& found : channels)
        findings.push_back(fmt::format(
            "there is a Hamnet70 channel at {}, with {}: try {}{}",
            describe_place(rounded(found).channel, decoder.tuning()),
            with_prefix(found.symbol_rate_hz, "sym/s"), options_for(found),
            decoder.settings().swapped.value_or(found.channel.swapped) != found.channel.swapped
                ? " --iq=auto"
                : ""));
    if (!channels.empty())
        findings.emplace_back("--offset auto and --symbol-rate auto find a channel by themselves; "
                              "if a symbol rate looks odd, the sample rate is wrong");
    else
        for (const search::FoundChannel& place : scanner.undecoded())
            findings.push_back(describe_undecoded(place, decoder.tuning()));
    return !channels.empty();
}

std::string explain_preambles(const phy::ReceiverCounters& counters)
{
    if (counters.preambles == 0)
        return "no preamble was found";
    return fmt::format("{} found, {} with a bad header and {} with a bad CRC: the signal is weak, "
                       "distorted or cut off, or --rate is slightly wrong",
                       counted(counters.preambles, "preamble"), counters.bad_headers,
                       counters.crc_failures);
}

} // namespace

std::string describe_undecoded(const search::FoundChannel& place, const io::Tuning& tuning)
{
    return fmt::format("at {}, with {}, packets had a Hamnet70 header and none a good CRC: the "
                       "signal is too weak for its MODCOD, or distorted",
                       describe_place(rounded(place).channel, tuning),
                       with_prefix(place.symbol_rate_hz, "sym/s"));
}

std::vector<std::string> explain_no_frames(const RecordingDecoder& decoder)
{
    Findings findings;
    if (explain_format(decoder, findings) && decoder.watch() != nullptr) {
        if (explain_channels(decoder, findings))
            return findings;
        explain_level(decoder, findings);
        explain_band(decoder, findings);
    }
    if (decoder.choice() != nullptr)
        findings.emplace_back("no signal in the band gave a frame");
    else
        findings.push_back(explain_preambles(decoder.counters()));
    return findings;
}

} // namespace gr::hamnet70::app
