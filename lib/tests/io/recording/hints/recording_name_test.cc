// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/recording/hints/recording_name.h"
#include "io/recording/hints/timestamp.h"

#include <gtest/gtest.h>

namespace gr::hamnet70::io {
namespace {

constexpr double pi_day = 1773491415; // date -ud '2026-03-14 12:30:15' +%s

struct NameCase {
    const char* name;
    double rate_hz; ///< 0 if it must not be taken, as with the centre
    double centre_hz;
    const char* format = "";
};

void expect_names(std::initializer_list<NameCase> cases)
{
    for (const NameCase& expected : cases) {
        SCOPED_TRACE(expected.name);
        const Hints hints = parse_recording_name(expected.name);
        EXPECT_EQ(hints.tuning.rate_hz.value_or(0), expected.rate_hz);
        EXPECT_EQ(hints.tuning.centre_hz.value_or(0), expected.centre_hz);
        EXPECT_EQ(hints.format ? name_of(*hints.format) : "", expected.format);
    }
}

TEST(RecordingName, ARecordersPatternIsReadWhole)
{
    expect_names({
        { "RTL-SDR-20260314_123015-434_1MHz-2_4MSps-2_4MHz.complex16s", 2.4e6, 434.1e6, "cs8" },
        { "HackRF-433_920MHz-2MSps.cs8", 2e6, 433.92e6, "cs8" },
        { "LimeSDR-20260314512-434_1MHz-2_4MSps.cs8", 2.4e6, 434.1e6, "cs8" },
        { "2021-03-14_12-30-15_6000000SPS_434100000Hz.i16", 6e6, 434.1e6, "cs16" },
        { "g001_433.92M_250k.data", 250e3, 433.92e6, "cu8" },
        { "gate-1_296GHz-250KSps.complex", 250e3, 1296e6, "cf32" },
        { "gqrx_20260314_123015_434100000_1800000_fc.raw", 1.8e6, 434.1e6, "cf32" },
        { "sigdigger_20260314_123015Z_250000_434100000_float32_iq.raw", 250e3, 434.1e6, "cf32" },
        { "sigdigger_250000_434100000_float32_iq.raw", 250e3, 434.1e6, "cf32" },
        { "20260314-123015_at 5MHz_AIRSPY_434100kHz_2500kSps.iq", 2.5e6, 434.1e6, "cs16" },
        { "2026-03-14-12-30-15_hackrf_434100000Hz_2000000Sps.iq", 2e6, 434.1e6, "cs8" },
        { "2026-03-14_12-30-15-250_6000000SPS_434100000Hz.s16", 6e6, 434.1e6, "cs16" },
        { "door bell 2_433.92M_250k.cu8", 250e3, 433.92e6, "cu8" },
        { "name-f4.341000e+08-s2.400000e+06-t20260314123015.cfile", 2.4e6, 434.1e6, "cf32" },
        { "door_434.1MHz_1024k.cu8", 1024e3, 434.1e6, "cu8" },
        { "door_434.1M_2Msps.cu8", 2e6, 434.1e6, "cu8" },
        { "g001_27M_250k.cu8", 250e3, 27e6, "cu8" },
        { "19-Jan-2020 175024.012 434.100MHz.wav", 0, 434.1e6 },
    });
}

TEST(RecordingName, WhatCanBeReadInTwoWaysIsNotTaken)
{
    for (const char* name :
         { "a_2_4MSps", "2-4Msps", "a_2p4Msps", "fs2_4Msps", "2_048Msps", "2_400_000sps",
           "2,400ksps", "62_5ksps", "1.2.4Msps", "1Msps_2Msps", "a_434_1MHz", "433_920MHz",
           "1_296GHz", "434MHz_435MHz", "a_250k", "10m_250k", "400000", "a.s16", "1Msps/a" })
        expect_names({ { name, 0, 0 } });
}

TEST(RecordingName, NoMarkMakesTheTailOfANumberAWholeOne)
{
    for (const std::string mark : { "_", "-", " ", "'", "+", ";", "·", "p" })
        for (const auto& [head, tail] : { std::pair{ "2", "4Msps" },
                                          { "iq2", "4MSps" },
                                          { "a_2", "4e6sps" },
                                          { "a_2", "400ksps" },
                                          { "fs=2", "4MHz" },
                                          { "sig434", "1MHz" },
                                          { "a_433", "920MHz" },
                                          { "a_433", "920kHz" } })
            expect_names({ { (head + mark + tail + ".bin").c_str(), 0, 0 } });
    for (const char* name : { "a_.5Msps", "1,296MHz", "1,296.2MHz", "symbol_rate_200kHz" })
        expect_names({ { name, 0, 0 } });
}

TEST(RecordingName, WhatCanBeReadInOneWayIsTaken)
{
    expect_names({
        { "Aufnahme_434,1MHz_2,4Msps.cu8", 2.4e6, 434.1e6, "cu8" },
        { "capture_2.4Msps", 2.4e6, 0 },
        { "test1_2Msps.bin", 2e6, 0 },
        { "take_001_2Msps.bin", 2e6, 0 },
        { "434.1_2Msps.bin", 2e6, 0 },
        { "2026-03-14_2Msps.bin", 2e6, 0 },
        { "12-30-45_434MHz.bin", 0, 434e6 },
        { "take_1_434MHz_400ksps.bin", 400e3, 434e6 },
        { "434.1 MHz, 2 Msps, cs16.raw", 2e6, 434.1e6, "cs16" },
        { "fc434MHz_fs=2000000Hz_bw200kHz.bin", 2e6, 434e6 },
        { "cs8_2Msps.bin", 2e6, 0, "cs8" },
        { "fieldday_2026_434MHz_2.4e+06sps.bin", 2.4e6, 434e6 },
        { "b210_434MHz_fs40MHz.bin", 40e6, 434e6 },
        { "2026-03-14_434MHz-2MSps-2MHz.bin", 2e6, 434e6 },
        { "434MHz_2MHz.bin", 0, 434e6 },
    });
}

TEST(RecordingName, OnlyATimeInUtcIsTaken)
{
    for (const char* name : { "rec_2026-03-14T12_30_15_000.wav", "2026-03-14T12-30-15Z.cs8",
                              "SDRSharp_20260314_123015Z_434100000Hz_IQ.wav",
                              "2026-03-14_12-30-15_1000000SPS_434100000Hz.cs16",
                              "gqrx_20260314_123015_434100000_1800000_fc.raw" })
        EXPECT_EQ(parse_recording_name(name).start_unix_s, pi_day) << name;
    EXPECT_FALSE(parse_recording_name("HackRF-20260314_123015-434MHz-2MSps.cs8").start_unix_s);
}

TEST(Timestamp, ZonesAndFractionsCount)
{
    for (const char* text :
         { "2026-03-14T12:30:15.5Z", "2026-03-14t12:30:15,5z", "2026-03-14 12:30:15.500",
           "2026-03-14T18:00:15.5+05:30", "2026-03-14T04:30:15.5-0800", "2026-03-15T01:30:15.5+13",
           "20260314T123015.5Z", "2026-03-14 12:30:15.5 UTC" })
        EXPECT_EQ(parse_iso_time(text), pi_day + 0.5) << text;
    for (const char* text : { "", "yesterday", "2026-03-14", "2026-03-14T12:30:15 CET" })
        EXPECT_FALSE(parse_iso_time(text)) << text;
}

} // namespace
} // namespace gr::hamnet70::io
