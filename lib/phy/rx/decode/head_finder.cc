// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/rx/decode/head_finder.h"

#include "phy/format/ladder_head.h"

namespace gr::hamnet70::phy {
namespace {

/// Beneath a packet of 6 dB or more, one that needs its sweep to be found could not be decoded.
constexpr float strong_noise = 0.25F;
/// Two finds this close are one packet, or its echo.
constexpr double same_packet = Echoes::reach * samples_per_symbol;

} // namespace

void HeadFinder::expect(const Acquisition& acquisition, HeadForm form)
{
    const Expected head{ acquisition, form, false };
    add(head);
    note_packet(acquisition, static_cast<double>(head.due()));
}

void HeadFinder::add(const Expected& head)
{
    const auto is_same = [&](const Expected& other) {
        return other.form == head.form &&
               std::abs(other.acquisition.position - head.acquisition.position) < same_packet &&
               std::abs(other.acquisition.frequency - head.acquisition.frequency) < 0.04;
    };
    if (std::none_of(d_expected.begin(), d_expected.end(), is_same))
        d_expected.insert(
            std::find_if(d_expected.begin(), d_expected.end(),
                         [&](const Expected& other) { return other.due() > head.due(); }),
            head);
}

void HeadFinder::note_packet(const Acquisition& acquisition, double end)
{
    if (acquisition.noise < strong_noise) {
        d_strong_end = end;
        d_strong_level = std::abs(acquisition.gain);
    }
}

int64_t HeadFinder::due(const SampleWindow& window) const
{
    const int64_t sweep_due = d_sweeps.due() <= window.end() ? d_sweeps.due() : INT64_MAX;
    return d_expected.empty() ? sweep_due : std::min(sweep_due, d_expected.front().due());
}

int64_t HeadFinder::oldest_needed() const
{
    int64_t oldest = d_sweeps.block_start() - SweepDetector::history;
    for (const Expected& head : d_expected)
        oldest = std::min<int64_t>(oldest, std::llround(head.acquisition.position));
    return oldest;
}

std::optional<HeadFinder::Head> HeadFinder::step(const ChannelWindow& window, HeaderReader& reader)
{
    if (d_expected.empty() || d_expected.front().due() > due(window.channel())) {
        search(window.channel());
        return std::nullopt;
    }
    const Expected head = d_expected.front();
    d_expected.erase(d_expected.begin());
    const auto acquisition =
        refine_head(window.samples_of(head.acquisition, head.due()), head.form, d_scratch);
    if (!acquisition && head.found_by_sweep)
        return std::nullopt; // it was noise
    if (!acquisition)
        return Head{ head.acquisition, std::nullopt, false };

    const auto header = reader.read_ladder(window.samples_of(*acquisition, head.due()), head.form);
    if (header)
        std::erase_if(d_expected, [&](const Expected& other) {
            return std::abs(other.acquisition.position - acquisition->position) < same_packet;
        });
    return Head{ *acquisition, header, head.found_by_sweep };
}

void HeadFinder::search(const SampleWindow& window)
{
    if (is_drowned(window))
        d_sweeps.skip();
    else if (const auto found = d_sweeps.step(window, d_scratch))
        add({ *found, HeadForm::robust, true });
}

/// Whether the strong packet still fills the next block. It may have broken off.
bool HeadFinder::is_drowned(const SampleWindow& window) const
{
    if (static_cast<double>(d_sweeps.block_start() + SweepDetector::block_samples) > d_strong_end)
        return false;
    constexpr int64_t probes = 8;
    const Sample* samples = window.at(d_sweeps.block_start());
    float sum = 0;
    for (int64_t i = 0; i < SweepDetector::block_samples;
         i += SweepDetector::block_samples / probes)
        sum += std::abs(samples[i].real()) + std::abs(samples[i].imag());
    return sum / probes > 0.7 * d_strong_level; // the packet itself gives about 1.2
}

} // namespace gr::hamnet70::phy
