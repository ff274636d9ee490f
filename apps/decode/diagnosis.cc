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
    const search::LevelReport level = decoder.finder()->survey().level();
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
    const search::ChannelFinder& finder = *decoder.finder();
    const double step_hz = decoder.settings().symbol_rate_hz / 100;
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
    const double channel_hz = decoder.channel().position_hz;
    const auto inside = finder.survey().strongest_inside(channel_hz);
    if (finder.bursts_inside())
        findings.push_back(fmt::format(
            "a signal of the right width lies in the channel at {}: if it is ours, check {}",
            place_of(*finder.bursts_inside()), rate));
    else if (inside)
        findings.push_back(describe(*inside, "in the channel"));
    if (const auto& seen = finder.bursts_outside())
        findings.push_back(fmt::format(
            "there is energy of the right width elsewhere in the band, at {}{}", place_of(*seen),
            decoder.settings().offset_hz
                ? fmt::format(": try --offset={:.0f} or --offset auto", offset_of(*seen))
                : ", but it gave no frame"));
    else if (const auto other = finder.survey().strongest_outside(channel_hz))
        findings.push_back(describe(*other, "elsewhere in the band"));
    else if (!finder.bursts_inside() && !inside)
        findings.push_back(fmt::format(
            "nothing {} wide stands out from the noise: check the frequency, --rate and "
            "--symbol-rate",
            with_prefix((1 + phy::roll_off) * decoder.settings().symbol_rate_hz, "Hz")));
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

std::vector<std::string> explain_no_frames(const RecordingDecoder& decoder)
{
    Findings findings;
    if (explain_format(decoder, findings) && decoder.finder() != nullptr) {
        explain_level(decoder, findings);
        explain_band(decoder, findings);
    }
    findings.push_back(explain_preambles(decoder.counters()));
    return findings;
}

} // namespace gr::hamnet70::app
