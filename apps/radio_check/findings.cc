// SPDX-License-Identifier: GPL-3.0-or-later
#include "radio_check/findings.h"

#include "cli/units.h"

#include <algorithm>
#include <cmath>
#include <fmt/core.h>
#include <gnuradio/constants.h>
#include <nlohmann/json.hpp>
#include <sys/utsname.h>
#include <thread>

namespace gr::hamnet70::app {
namespace {

// Crystals err by less than 0.01 %, and a few seconds of arrivals by about 0.1 %.
constexpr double rate_tolerance = 0.005;
// The converter's own noise in 100 kHz is about -69 dBFS with a HackRF's 8 bits at 8 MS/s, and -85
// dBFS with 12. The antenna's should lie above it, and leave room for strong signals.
constexpr double lowest_hackrf_noise_dbfs = -63;
constexpr double lowest_noise_dbfs = -79;
constexpr double highest_noise_dbfs = -30;
constexpr double tolerable_clipping = 1e-4;
// Half of the range in which the receiver finds a signal, as a share of the symbol rate.
constexpr double tolerable_offset = 0.1;
constexpr size_t max_stations = 20;
// A digipeater waits 300 ms for its slowest client, unless told otherwise.
constexpr double tolerable_switching_ms = 100;

double to_ms(Duration duration) { return 1e3 * to_seconds(duration); }

Finding warned(Finding finding, std::string advice)
{
    finding.verdict = Verdict::warning;
    finding.advice = std::move(advice);
    return finding;
}

std::string slow_host_advice(const Radio& radio)
{
    if (radio.kind() == RadioKind::air)
        return "the computer is too busy to keep up";
    return fmt::format("stop other programs, give the radio a USB controller of its own, or try {}",
                       radio.kind() == RadioKind::hackrf ? "--device-rate 4M"
                                                         : "a lower --device-rate");
}

double device_rate_hz(const Radio& radio)
{
    const auto info = radio.info();
    return info.contains("device_rate") ? std::stod(info.at("device_rate")) : radio.sample_rate();
}

Finding judge_rate(const Radio& radio, const Observations& seen)
{
    const auto rate_hz = delivered_rate_hz(seen.arrivals, radio.sample_rate());
    if (!rate_hz)
        return {
            "rate", Verdict::failed, "next to no samples have arrived",
            "listen for more --seconds; check the cable, the power and the maker's own tools"
        };
    const double share = *rate_hz / radio.sample_rate();
    const double nominal_hz = device_rate_hz(radio);
    const Finding finding{
        "rate",
        Verdict::ok,
        fmt::format("{:.3f} MS/s delivered, {:.1f}% of {}", share * nominal_hz / 1e6, 100 * share,
                    with_prefix(nominal_hz, "S/s")),
        "",
        { { "delivered_hz", share * nominal_hz }, { "nominal_hz", nominal_hz } }
    };
    if (share < 1 - rate_tolerance)
        return warned(finding, "samples are being lost: " + slow_host_advice(radio));
    if (share > 1 + rate_tolerance)
        return warned(finding, "the radio runs faster than it says: try another --device-rate");
    return finding;
}

Finding judge_overflows(const Radio& radio)
{
    const uint64_t count = radio.counters()["radio.overflows"];
    const Finding finding{ "overflows",
                           Verdict::ok,
                           count == 0 ? "none" : std::to_string(count),
                           "",
                           { { "count", static_cast<double>(count) } } };
    return count == 0 ? finding : warned(finding, slow_host_advice(radio));
}

/// The radio is to blame only if it has run out of range.
std::string gain_advice(const Radio& radio, const char* verb)
{
    return radio.status().at("rx_gain_automatic")
               ? "the automatic gain can do no more"
               : fmt::format("{} --rx-gain, or leave it out to have it set automatically", verb);
}

Finding judge_noise(const Radio& radio)
{
    const auto status = radio.status();
    const double noise_dbfs =
        status.at("noise_dbfs").is_null() ? 0 : status.value("noise_dbfs", 0.0);
    const double gain_db = status.at("rx_gain_db");
    if (noise_dbfs < -150)
        return { "noise", Verdict::warning, "the samples are all zero",
                 gain_advice(radio, "raise") + "; if that changes nothing, the receiver is off" };
    const Finding finding{ "noise",
                           Verdict::ok,
                           fmt::format("{:.1f} dBFS in {}, with a gain of {:g} dB", noise_dbfs,
                                       with_prefix(radio.symbol_rate(), "Hz"), gain_db),
                           "",
                           { { "noise_dbfs", noise_dbfs }, { "rx_gain_db", gain_db } } };
    if (radio.kind() == RadioKind::air)
        return finding;
    const double width_db = 10 * std::log10(radio.symbol_rate() / phy::default_symbol_rate_hz);
    const double lowest_dbfs =
        width_db +
        (radio.kind() == RadioKind::hackrf ? lowest_hackrf_noise_dbfs : lowest_noise_dbfs);
    if (noise_dbfs < lowest_dbfs)
        return warned(finding, "weak signals would drown in the converter's own noise: check the "
                               "antenna; " +
                                   gain_advice(radio, "raise"));
    if (noise_dbfs > highest_noise_dbfs + width_db)
        return warned(finding, "choose a --frequency that nothing else occupies; " +
                                   gain_advice(radio, "lower"));
    return finding;
}

Finding judge_clipping(const Radio& radio, const Observations& seen)
{
    auto counters = radio.counters();
    for (const auto& [name, count] : seen.counters_before)
        counters[name] -= count;
    const double device_samples = static_cast<double>(counters["radio.samples_received"]) *
                                  device_rate_hz(radio) / radio.sample_rate();
    const double share =
        std::min(1.0, static_cast<double>(counters["radio.samples_clipped"]) / device_samples);
    const Finding finding{ "clipping",
                           Verdict::ok,
                           share == 0 ? "none"
                                      : fmt::format("{:.3g}% of the radio's samples", 100 * share),
                           "",
                           { { "share", share } } };
    return share <= tolerable_clipping
               ? finding
               : warned(finding, gain_advice(radio, "lower") +
                                     "; if the signal is another service's, add a band filter");
}

Finding judge_station(const Radio& radio,
                      const RadioSettings& settings,
                      const std::vector<HeardFrame>& frames)
{
    const auto median = [&](double HeardFrame::*member) {
        std::vector<double> values;
        values.reserve(frames.size());
        for (const HeardFrame& frame : frames)
            values.push_back(frame.*member);
        return quantile(values, 0.5);
    };
    const double cfo_hz = median(&HeardFrame::cfo_hz);
    const double esn0_db = median(&HeardFrame::esn0_db);
    const double level_dbfs = median(&HeardFrame::level_dbfs);
    const double offset_ppm = 1e6 * cfo_hz / settings.frequency_hz.value_or(band_centre_hz);
    Finding finding{ "station",
                     Verdict::ok,
                     fmt::format(
                         "{}: {}, Es/N0 {:.1f} dB, {:.1f} dBFS, offset {:+.0f} Hz = {:+.1f} ppm",
                         frames.front().src, counted(frames.size(), "frame"), esn0_db, level_dbfs,
                         cfo_hz, offset_ppm),
                     "",
                     { { "frames", static_cast<double>(frames.size()) },
                       { "esn0_db", esn0_db },
                       { "level_dbfs", level_dbfs },
                       { "cfo_hz", cfo_hz },
                       { "offset_ppm", offset_ppm } } };
    // A crystal that runs fast makes every signal seem low.
    const double ppm = settings.ppm - offset_ppm;
    if (radio.kind() != RadioKind::air) {
        finding.figures["ppm"] = ppm;
        if (std::abs(offset_ppm) >= 1)
            finding.advice = fmt::format("if that station is on frequency, use --ppm {:.1f}", ppm);
    }
    if (std::abs(cfo_hz) > tolerable_offset * radio.symbol_rate())
        finding.verdict = Verdict::warning;
    return finding;
}

Findings judge_stations(const Radio& radio, const RadioSettings& settings, const Observations& seen)
{
    std::map<std::string, std::vector<HeardFrame>> stations;
    for (const HeardFrame& frame : seen.frames)
        if (stations.size() < max_stations || stations.contains(frame.src))
            stations[frame.src].push_back(frame);
    Findings findings;
    for (const auto& [call, frames] : stations)
        findings.push_back(judge_station(radio, settings, frames));
    if (!findings.empty())
        return findings;
    if (const uint64_t damaged = radio.counters()["receiver.crc_failures"])
        return { { "station", Verdict::warning, counted(damaged, "frame") + " heard, all damaged",
                   "the signal is too weak or overdriven: change the gains at both ends" } };
    return {
        { "station", Verdict::note, "none heard, so the offset is unknown",
          "listen on a digipeater's --frequency and --symbol-rate; it beacons every second" }
    };
}

/// "1.2 ms, at most 3.4 ms"
Finding timed(const char* topic, const std::vector<double>& times_ms, const char* meaning)
{
    const double median_ms = quantile(times_ms, 0.5);
    const double longest_ms = quantile(times_ms, 1);
    return { topic,
             Verdict::ok,
             fmt::format("{:.1f} ms, at most {:.1f} ms, {}", median_ms, longest_ms, meaning),
             "",
             { { "median_s", median_ms / 1e3 }, { "longest_s", longest_ms / 1e3 } } };
}

Finding judge_deafness(const Radio& radio, const std::vector<double>& deaf_ms)
{
    Finding finding = timed("deaf", deaf_ms, "from the end of a burst until the radio hears");
    const double longest_ms = quantile(deaf_ms, 1) - to_ms(radio.ptt_tail());
    const double enough_ms = std::ceil(1.25 * std::max(longest_ms, 0.0) + 2);
    const double told_ms = 1e3 * radio.status().value("deaf_time_s", 0.0);
    finding.text += fmt::format("; peers are told {:.0f} ms", told_ms);
    finding.figures["told_s"] = told_ms / 1e3;
    // Ours is only an upper bound, and a driver that measures the time sees it more closely.
    if (radio.status().value("deaf_time_measured", false))
        finding.text += ", which the driver measures at each burst";
    else if (longest_ms > told_ms)
        return warned(finding, fmt::format("peers would answer too early: use --deaf-time {:g}ms",
                                           enough_ms));
    return finding;
}

} // namespace

Findings describe_setup(const RadioSettings& settings)
{
    utsname host{};
    ::uname(&host);
    std::string chosen =
        fmt::format("--radio {} --symbol-rate {:.10g}", settings.radio, settings.symbol_rate_hz);
    if (settings.frequency_hz)
        chosen += fmt::format(" --frequency {:.10g}M --ppm {:g}", *settings.frequency_hz / 1e6,
                              settings.ppm);
    for (const auto& [flag, on] : { std::pair{ " --rx-amp", settings.rx_amp },
                                    { " --tx-amp", settings.tx_amp },
                                    { " --antenna-power", settings.antenna_power } })
        chosen += on ? flag : "";
    if (!settings.ptt.line.empty())
        chosen += " --ptt " + settings.ptt.line;
    return { { "program", Verdict::note,
               fmt::format("hamnet70 {}, GNU Radio {}", HAMNET70_VERSION, gr::version()) },
             { "computer", Verdict::note,
               fmt::format("{} {} on {}, {}", host.sysname, host.release, host.machine,
                           counted(std::thread::hardware_concurrency(), "core")) },
             { "settings", Verdict::note, chosen } };
}

Findings describe_radio(const Radio& radio)
{
    auto info = radio.info();
    if (radio.kind() == RadioKind::air)
        return { { "driver", Verdict::note, "the simulated channel" } };
    Findings findings;
    for (const char* key : { "driver", "hardware", "serial", "details" })
        if (!info[key].empty())
            findings.push_back({ key, Verdict::note, info[key] });
    Finding firmware{ "firmware", Verdict::note,
                      info["firmware"].empty() ? "not reported" : info["firmware"] };
    findings.push_back(info.contains("warning") ? warned(firmware, info["warning"]) : firmware);

    const auto hertz = [&](const char* key) { return with_prefix(std::stod(info[key]), "Hz"); };
    findings.push_back(
        { "tuning", Verdict::note,
          fmt::format("oscillator {}, filter {}{}", hertz("oscillator"), hertz("bandwidth"),
                      info.contains("tx_gain") ? ", transmit gain " + info["tx_gain"] + " dB"
                                               : "") });
    for (const std::string& problem : radio.status().value("problems", std::vector<std::string>()))
        findings.back() = warned(findings.back(), problem);
    return findings;
}

Findings
judge_reception(const Radio& radio, const RadioSettings& settings, const Observations& seen)
{
    Findings findings{ judge_rate(radio, seen), judge_overflows(radio) };
    if (seen.arrivals.empty())
        return findings;
    findings.push_back(judge_noise(radio));
    if (radio.kind() != RadioKind::air)
        findings.push_back(judge_clipping(radio, seen));
    const Findings stations = judge_stations(radio, settings, seen);
    findings.insert(findings.end(), stations.begin(), stations.end());
    return findings;
}

Findings judge_bursts(const Radio& radio, const Observations& seen, const std::string& call)
{
    std::vector<double> keying_ms;
    std::vector<double> switching_ms;
    std::vector<double> deaf_ms;
    for (auto burst = seen.bursts.begin(); burst != seen.bursts.end(); ++burst) {
        if (burst->airtime == Duration{})
            continue;
        // The signal cannot have ended sooner, so the radio was deaf no longer than this says.
        const Time end = burst->handed_over + burst->keying + radio.ptt_lead() + burst->airtime;
        const Time next = burst + 1 == seen.bursts.end() ? never : burst[1].handed_over;
        keying_ms.push_back(to_ms(burst->keying));
        switching_ms.push_back(to_ms(burst->done - end));
        if (const auto resumed =
                resumed_at(seen.arrivals, burst->handed_over, next, radio.sample_rate()))
            deaf_ms.push_back(std::max(0.0, to_ms(*resumed - end)));
    }
    const uint64_t stalls = radio.counters()["radio.watchdog_stops"];
    const size_t sent = switching_ms.size() - std::min<size_t>(stalls, switching_ms.size());
    Findings findings{ { "bursts",
                         Verdict::ok,
                         fmt::format("{} of {} sent as {}", sent, seen.bursts.size(), call),
                         "",
                         { { "sent", static_cast<double>(sent) } } } };
    if (sent < seen.bursts.size()) {
        findings.back().verdict = Verdict::failed;
        findings.back().advice = "check the radio's USB cable, power and firmware";
    }
    if (const uint64_t torn = radio.counters()["radio.underflows"])
        findings.push_back({ "underflows",
                             Verdict::warning,
                             counted(torn, "gap") + " within bursts",
                             slow_host_advice(radio),
                             { { "count", static_cast<double>(torn) } } });
    if (sent == 0)
        return findings;

    if (quantile(keying_ms, 1) > 0)
        findings.push_back(timed("keying", keying_ms, "for the PTT line to confirm"));
    findings.push_back(timed("switching", switching_ms, "beyond a burst's lead and airtime"));
    if (quantile(switching_ms, 1) + quantile(keying_ms, 1) + to_ms(radio.ptt_lead()) >
        tolerable_switching_ms)
        findings.back() = warned(findings.back(), "with the lead, this is slow: a digipeater's "
                                                  "max_turnaround must allow for it");
    if (!deaf_ms.empty())
        findings.push_back(judge_deafness(radio, deaf_ms));
    const auto is_own = [&](const HeardFrame& frame) { return frame.src == call; };
    if (const auto echoes = std::count_if(seen.frames.begin(), seen.frames.end(), is_own))
        findings.push_back({ "echo", Verdict::warning,
                             fmt::format("the radio heard {} of its own bursts", echoes),
                             "it transmits later than reckoned: raise --padding and --ptt-tail" });
    return findings;
}

} // namespace gr::hamnet70::app
