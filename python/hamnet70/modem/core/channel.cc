// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"

#include "common/require.h"
#include "common/text.h"
#include "sim/channel/one_way_channel.h"

#include <fmt/format.h>

namespace gr::hamnet70::arrays {
namespace {

/// The fields of each of a kind of signal, in the order of its struct.
template <typename Signal, size_t Fields>
std::vector<Signal> signals_of(const py::handle& rows)
{
    std::vector<Signal> signals;
    for (const auto& row : rows.cast<std::vector<std::array<double, Fields>>>())
        signals.push_back(std::apply([](auto... fields) { return Signal{ fields... }; }, row));
    return signals;
}

sim::InterferenceConfig interference_of(const py::kwargs& given)
{
    using Config = sim::InterferenceConfig;
    const auto impulses = signals_of<Config::Impulses, 2>(given["impulses"]);
    require(impulses.size() <= 1, "interference may hold Impulses only once");
    return { .carriers = signals_of<Config::Carrier, 3>(given["carriers"]),
             .voices = signals_of<Config::Voice, 3>(given["voices"]),
             .impulses = impulses.empty() ? Config::Impulses() : impulses[0],
             .dmr_stations = signals_of<Config::Dmr, 4>(given["dmr_stations"]) };
}

sim::Terrain terrain_named(const std::string& name)
{
    if (const auto terrain = sim::parse_terrain(name))
        return *terrain;
    throw std::invalid_argument(fmt::format("terrain must be one of {}, not '{}'",
                                            fmt::join(sim::terrain_names, ", "), printable(name)));
}

Array<phy::Sample> channel(const Array<phy::Sample>& array, const py::kwargs& given)
{
    const auto number = [&](const char* name) { return given[name].cast<double>(); };
    const auto fading = given["fading"].cast<std::pair<double, double>>();
    const sim::OneWayChannel way{
        .sample_rate_hz = number("sample_rate"),
        .symbol_rate_hz = number("symbol_rate"),
        .amplitude = number("amplitude"),
        .cfo_hz = number("cfo_hz"),
        .loss_db = number("loss_db"),
        .multipath = { terrain_named(given["terrain"].cast<std::string>()), number("km_per_h") },
        .fading = { fading.first, fading.second },
        .interference = interference_of(given),
        .esn0_db = number("esn0_db"),
    };
    const auto seed = given["seed"].cast<uint32_t>();
    const phy::SampleView sent = view_of(array);
    return to_array(without_gil([&] { return way.carry(sent, seed); }));
}

} // namespace

void bind_channel(py::module_& module)
{
    module.def("channel", channel).def("check_rates", [](double sample_rate, double symbol_rate) {
        phy::check_rates(sample_rate, symbol_rate, 0);
    });
}

} // namespace gr::hamnet70::arrays
