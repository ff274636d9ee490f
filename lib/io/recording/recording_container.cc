// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/recording_container.h"

#include <cmath>
#include <fmt/core.h>

namespace gr::hamnet70::io {

std::optional<double> start_of(const RecordingInfo& info, const Hints& name)
{
    constexpr double least_zone_step_s = 900;
    if (!info.start_unix_s || *info.start_unix_s <= 0)
        return name.start_unix_s;
    const bool is_local = info.start_may_be_local && name.start_unix_s &&
                          std::abs(*name.start_unix_s - *info.start_unix_s) > least_zone_step_s / 2;
    return is_local ? name.start_unix_s : info.start_unix_s;
}

void Container::adopt(std::unique_ptr<ByteStream> unpacked, std::string_view compression)
{
    d_unpacked = std::move(unpacked);
    info.kind += fmt::format(" in {}", compression);
    info.dataset.clear();
}

void require_two_channels(uint64_t channels)
{
    if (channels == 1)
        throw std::runtime_error(
            "it is mono audio, not I and Q; record the baseband (IQ) in your SDR program");
    if (channels != 2)
        throw std::runtime_error(fmt::format("it has {} channels, and IQ has two", channels));
}

} // namespace gr::hamnet70::io
