// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "search/channel_scanner.h"

namespace gr::hamnet70::app {

/// What the user has said of the channel. Nothing: any.
struct WantedChannel {
    std::optional<double> offset_hz;
    std::optional<double> symbol_rate_hz;
    std::optional<bool> swapped;
    bool prefers_centre = false; ///< to the strongest, where the offset is open
};

/// Picks the channel to decode out of those in a stream, and goes on to look for others.
class ChannelChoice
{
public:
    /// With a `history_s` of 0 the caller can read the stream again, and the choice takes its time.
    ChannelChoice(double sample_rate_hz, const WantedChannel& wanted, double history_s);

    void process(phy::SampleView samples);
    void finish();

    /// Once made, the choice stands.
    const std::optional<search::FoundChannel>& chosen() const { return d_chosen; }
    /// All but the chosen one, whether or not they are as wanted.
    std::vector<search::FoundChannel> others() const;
    const search::ChannelScanner& scanner() const { return d_scanner; }

private:
    std::optional<search::FoundChannel> best() const;

    double d_sample_rate_hz;
    WantedChannel d_wanted;
    search::ChannelScanner d_scanner;
    double d_longest_wait_s;
    std::optional<double> d_first_found_s;
    std::optional<search::FoundChannel> d_chosen;
};

/// With its place rounded to what is worth telling.
search::FoundChannel rounded(search::FoundChannel found);
/// "--offset=100000 --symbol-rate=56000".
std::string options_for(const search::FoundChannel& found);

} // namespace gr::hamnet70::app
