// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/radio/radio_device.h"
#include "phy/dsp/upconverter.h"

#include <cstdint>

namespace gr::hamnet70::io {

/// A burst at a radio's rate. Its length, the filters' tail included, is known from the start,
/// and its samples are made as they are read, so a long burst neither starts late nor fills memory.
class DeviceBurst
{
public:
    /// The samples and the upconverter, whose filters are slow to design, must outlive the object.
    DeviceBurst(phy::SampleView burst, phy::Upconverter& upconverter, Padding padding);

    size_t size() const { return d_size; }

    /// The next samples, their magnitude clamped to 1. After the end come zeros.
    void read(std::span<phy::Sample> out);

private:
    phy::SampleView d_rest;
    phy::Upconverter& d_upconverter;
    size_t d_silence_left;
    phy::Samples d_ready;
    size_t d_taken = 0;
    size_t d_size;
};

/// A burst as USB transfers of signed bytes for libhackrf.
class HackrfBurst
{
public:
    static constexpr size_t max_transfer_bytes = 262144;

    HackrfBurst(phy::SampleView burst, phy::Upconverter& upconverter, Padding padding = {});

    /// Fills the start of a buffer of max_transfer_bytes. Returns how much; 0 after the last.
    size_t next_transfer(std::span<uint8_t> buffer);

private:
    DeviceBurst d_burst;
    size_t d_transfers_left;
    size_t d_transfer_bytes;
};

} // namespace gr::hamnet70::io
