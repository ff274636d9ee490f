// SPDX-License-Identifier: GPL-3.0-or-later
#include "decode/channel_choice.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

/// Time for the channel's other stations, and a stronger channel, to show.
constexpr double settling_s = 2;
constexpr uint64_t frames_to_settle = 64;
/// Short frames tell an odd symbol rate too roughly for long ones.
constexpr double longest_wait_for_rate_s = 60;

search::ScannerConfig
scanner_config(double sample_rate_hz, const WantedChannel& wanted, double history_s)
{
    search::ScannerConfig config{ .sample_rate_hz = sample_rate_hz,
                                  .swapped = wanted.swapped,
                                  .history_s = history_s };
    if (const auto rate_hz = wanted.symbol_rate_hz) {
        config.expected_symbol_rate_hz = *rate_hz;
        config.slowest_hz = std::min(config.slowest_hz, *rate_hz);
        config.fastest_hz = std::max(config.fastest_hz, *rate_hz);
    }
    return config;
}

} // namespace

ChannelChoice::ChannelChoice(double sample_rate_hz, const WantedChannel& wanted, double history_s)
    : d_sample_rate_hz(sample_rate_hz),
      d_wanted(wanted),
      d_scanner(scanner_config(sample_rate_hz, wanted, history_s)),
      d_longest_wait_s(history_s > 0 ? 0.4 * d_scanner.history().capacity() / sample_rate_hz
                                     : longest_wait_for_rate_s)
{
}

void ChannelChoice::process(phy::SampleView samples)
{
    d_scanner.process(samples);
    const auto found = d_chosen ? std::nullopt : best();
    if (!found)
        return;
    const double now_s = static_cast<double>(d_scanner.history().end()) / d_sample_rate_hz;
    d_first_found_s = d_first_found_s.value_or(now_s);
    const double waited_s = now_s - *d_first_found_s;
    const bool knows_place = waited_s >= settling_s || found->totals.frames >= frames_to_settle;
    const bool knows_rate = d_wanted.symbol_rate_hz || found->is_rate_settled;
    if ((knows_place && knows_rate) || waited_s >= d_longest_wait_s)
        d_chosen = found;
}

void ChannelChoice::finish()
{
    d_scanner.finish();
    if (!d_chosen)
        d_chosen = best();
}

std::optional<search::FoundChannel> ChannelChoice::best() const
{
    std::vector<search::FoundChannel> channels = d_scanner.channels();
    std::erase_if(channels, [&](const search::FoundChannel& found) {
        // The user may know the offset from the air, or have read it off the mirrored spectrum.
        const auto offset_hz = d_wanted.offset_hz;
        const bool elsewhere = offset_hz && !found.covers(*offset_hz) &&
                               !(found.channel.swapped && found.covers(-*offset_hz));
        return elsewhere ||
               !found.has_symbol_rate(d_wanted.symbol_rate_hz.value_or(found.symbol_rate_hz));
    });
    if (channels.empty())
        return std::nullopt;
    search::FoundChannel found =
        rounded(*std::ranges::max_element(channels, {}, [&](const search::FoundChannel& one) {
            return std::pair(d_wanted.prefers_centre && one.covers(0), one.totals.best_level_dbfs);
        }));
    found.symbol_rate_hz = d_wanted.symbol_rate_hz.value_or(found.symbol_rate_hz);
    found.channel.position_hz =
        std::clamp(found.channel.position_hz, -d_sample_rate_hz / 2, d_sample_rate_hz / 2);
    return found;
}

std::vector<search::FoundChannel> ChannelChoice::others() const
{
    std::vector<search::FoundChannel> channels = d_scanner.channels();
    std::erase_if(channels,
                  [&](const auto& found) { return d_chosen && d_chosen->is_near(found); });
    return channels;
}

search::FoundChannel rounded(search::FoundChannel found)
{
    const double step_hz = std::pow(10, std::floor(std::log10(found.symbol_rate_hz / 200)));
    found.channel.position_hz = std::round(found.channel.position_hz / step_hz) * step_hz + 0.0;
    return found;
}

std::string options_for(const search::FoundChannel& found)
{
    return fmt::format("--offset={:.9g} --symbol-rate={:.9g}",
                       rounded(found).channel.offset_hz() + 0.0, found.symbol_rate_hz);
}

} // namespace gr::hamnet70::app
