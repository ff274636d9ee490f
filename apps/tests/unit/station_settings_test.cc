// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/station_settings.h"

#include <gmock/gmock.h>

namespace gr::hamnet70::app {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

StationSettings settings_of(const std::string& file, std::vector<std::string> more = {})
{
    static const Command command{ "station" };
    more.insert(more.end(),
                { "--role=digipeater", "--call=N0DIGI", "--radio=air:x", "--config=hill.toml" });
    return read_station_settings(Options(command, more), [&](const std::string&) { return file; });
}

TEST(StationSettings, OptionsOverrideTheFile)
{
    const auto settings = settings_of(
        "kiss = 8001\npcap = 'a'\npcap_limit = '5M'\n[radio]\nppm = 3\ntx_gain = 9", { "--ppm=7" });
    EXPECT_EQ(settings.radio.ppm, 7);
    EXPECT_EQ(settings.radio.tx_gain_db, 9);
    EXPECT_EQ(settings.kiss.value().port, 8001);
    EXPECT_EQ(settings.capture.max_bytes, 5e6);
    EXPECT_THROW(settings_of("[digipeater]\nmax_clients = 0"), std::invalid_argument);
}

TEST(StationSettings, AReloadNamesWhatItTakesAndGoesOnNamingWhatNeedsARestart)
{
    const auto first = settings_of("[digipeater]\nallow = ['N0CALL']\n[tun]\nmtu = 1400");
    const std::string edited =
        "[digipeater]\nallow = ['N0CALL', 'N1CALL']\nipv4 = '10.9.0.1/24'\n"
        "[digipeater.clients.N1CALL]\nipv4 = '10.9.0.7'\n[radio]\ntx_gain = 3";
    const auto second = settings_of(edited);
    const auto changes = changes_of(first, first, second);
    EXPECT_THAT(changes.taken,
                ElementsAre("digipeater.allow", "digipeater.clients.N1CALL.ipv4", "radio.tx_gain"));
    EXPECT_THAT(changes.need_restart, ElementsAre("digipeater.ipv4", "tun.mtu"));

    const auto again = changes_of(first, second, settings_of("# a remark\n" + edited));
    EXPECT_THAT(again.taken, IsEmpty());
    EXPECT_EQ(again.need_restart, changes.need_restart);
}

} // namespace
} // namespace gr::hamnet70::app
