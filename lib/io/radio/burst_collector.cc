// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/burst_collector.h"

#include <algorithm>

namespace gr::hamnet70::io {

BurstCollector::BurstCollector(size_t max_samples, OnBurst on_burst)
    : d_max_samples(std::max<size_t>(max_samples, 1)), d_on_burst(std::move(on_burst))
{
}

void BurstCollector::announce(uint64_t length)
{
    if (d_to_keep > 0)
        d_on_burst(d_burst, Outcome::unfinished);
    d_burst.clear();
    d_to_keep = static_cast<size_t>(std::min<uint64_t>(length, d_max_samples));
    d_to_skip = length - d_to_keep;
}

size_t BurstCollector::add(phy::SampleView samples)
{
    const size_t kept = std::min(d_to_keep, samples.size());
    for (const phy::Sample sample : samples.first(kept)) {
        const bool finite = std::isfinite(sample.real()) && std::isfinite(sample.imag());
        d_burst.push_back(finite ? sample : 0);
    }
    d_to_keep -= kept;
    if (kept > 0 && d_to_keep == 0)
        d_on_burst(d_burst, d_to_skip > 0 ? Outcome::cut : Outcome::whole);

    const auto skipped = static_cast<size_t>(std::min<uint64_t>(d_to_skip, samples.size() - kept));
    d_to_skip -= skipped;
    return samples.size() - kept - skipped;
}

void BurstCollector::reset()
{
    d_to_keep = 0;
    d_to_skip = 0;
}

} // namespace gr::hamnet70::io
