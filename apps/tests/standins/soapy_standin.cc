// SPDX-License-Identifier: GPL-3.0-or-later
// The SoapySDR module of the stand-ins. Each model adds what the source of its real module does.
#include "soapy_model.h"

#include <SoapySDR/Registry.hpp>
#include <bit>
#include <mutex>

namespace gr::hamnet70::standin {
namespace {

using SoapySDR::Range;
using SoapySDR::RangeList;

/// A radio with one oscillator for each direction, and any rate that it lists.
class DirectConversion : public StandIn
{
public:
    using StandIn::StandIn;

    Names listFrequencies(int, size_t) const override { return { "RF" }; }
    void setSampleRate(int direction, size_t, double rate_hz) override
    {
        d_chains.at(direction).rate_hz = rate_hz;
    }

protected:
    void set_logged_gain(int direction, double gain_db)
    {
        const std::lock_guard lock(d_settings_mutex);
        if (std::exchange(d_chains.at(direction).gain_db, gain_db) != gain_db &&
            direction == SOAPY_SDR_TX)
            log(fmt::format("gain {}", gain_db));
    }
};

/// SoapyPlutoSDR 0.2.1:
/// - It lists whole megahertz only, for rates and filters.
/// - Samples come in buffers of a sixtieth of a second, rounded up to a power of two, or `bufflen`.
/// - A read holds a lock while it waits. Other calls that need it may wait for ever, since it is a
///   spin lock that the next read takes at once; here they are logged as "starved".
/// - The transmit oscillator runs from power-up until a transmit stream is closed, and the gain is
///   whatever it was.
/// - It sends whole blocks, which play once USB has brought them. They have 4096 samples or, with
///   the argument `big_blocks` and as in spring 2026, as many as a receive buffer. A burst that the
///   attenuator cuts into is logged as "cut".
class Pluto final : public DirectConversion
{
public:
    explicit Pluto(const Kwargs& args) : DirectConversion(args)
    {
        d_chains.at(SOAPY_SDR_TX).gain_db = 79;
    }

    std::string getDriverKey() const override { return "PlutoSDR"; }
    Kwargs getHardwareInfo() const override { return { { "fw_version", "v0.38" } }; }

    RangeList getSampleRateRange(int, size_t) const override { return listed(65105); }
    RangeList getBandwidthRange(int, size_t) const override { return listed(200e3); }
    Range getGainRange(int direction, size_t, const std::string&) const override
    {
        return { 0, direction == SOAPY_SDR_RX ? 73.0 : 89.0 };
    }
    void setGain(int direction, size_t, const std::string&, double gain_db) override
    {
        if (direction == SOAPY_SDR_RX)
            need_receive_lock();
        else if (gain_db == 0 && Clock::now() < d_signal_ends)
            log("cut");
        set_logged_gain(direction, gain_db);
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs& args) override
    {
        const auto sixtieth = static_cast<size_t>(d_chains.at(direction).rate_hz / 60);
        if (direction == SOAPY_SDR_TX) {
            log("oscillator on");
            d_block_samples = d_args.contains("big_blocks") ? std::bit_ceil(sixtieth) : 4096;
        } else {
            d_buffer.resize(args.contains("bufflen") ? std::stoul(args.at("bufflen"))
                                                     : std::bit_ceil(sixtieth));
        }
        return StandIn::setupStream(direction, format, channels, args);
    }
    void closeStream(Stream* stream) override
    {
        need_receive_lock();
        if (stream != rx_stream())
            log("oscillator off");
    }
    size_t getStreamMTU(Stream*) const override
    {
        need_receive_lock();
        return 4096;
    }
    int activateStream(Stream* stream, int flags, long long time_ns, size_t count) override
    {
        need_receive_lock();
        return StandIn::activateStream(stream, flags, time_ns, count);
    }

    int readStream(Stream* stream,
                   void* const* buffers,
                   size_t room,
                   int& flags,
                   long long& time_ns,
                   long timeout_us) override
    {
        const std::lock_guard lock(d_receive_lock);
        while (d_filled < d_buffer.size()) {
            void* rest = &d_buffer[d_filled];
            const int count = StandIn::readStream(stream, &rest, d_buffer.size() - d_filled, flags,
                                                  time_ns, timeout_us);
            if (count < 0)
                return SOAPY_SDR_TIMEOUT; // its only error
            d_filled += count;
        }
        const size_t count = std::min(room, d_filled - d_taken);
        std::copy_n(&d_buffer[d_taken], count, static_cast<phy::Sample*>(buffers[0]));
        if ((d_taken += count) == d_filled)
            d_taken = d_filled = 0;
        return static_cast<int>(count);
    }

    int writeStream(Stream* stream,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long time_ns,
                    long timeout_us) override
    {
        const auto* samples = static_cast<const phy::Sample*>(buffers[0]);
        const size_t taken = std::min(count, d_block_samples - d_block.size());
        d_block.insert(d_block.end(), samples, samples + taken);
        int block_flags = taken == count ? flags : 0;
        if (d_block.size() < d_block_samples && (block_flags & SOAPY_SDR_END_BURST) == 0)
            return static_cast<int>(taken);

        constexpr double usb_sample_rate_hz = 6e6;
        std::this_thread::sleep_for(seconds(d_block_samples / usb_sample_rate_hz));
        d_signal_ends = std::max(d_signal_ends, Clock::now()) +
                        seconds(d_block.size() / d_chains.at(SOAPY_SDR_TX).rate_hz);
        const phy::Samples block = std::exchange(d_block, {});
        const void* data = block.data();
        const int result =
            StandIn::writeStream(stream, &data, block.size(), block_flags, time_ns, timeout_us);
        return result < 0 ? result : static_cast<int>(taken);
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long) override
    {
        return SOAPY_SDR_NOT_SUPPORTED;
    }

private:
    static RangeList listed(double lowest_hz)
    {
        RangeList list{ { lowest_hz, lowest_hz } };
        for (int megahertz = 1; megahertz <= 10; megahertz++)
            list.emplace_back(megahertz * 1e6, megahertz * 1e6);
        return list;
    }

    void need_receive_lock() const
    {
        if (!std::unique_lock(d_receive_lock, std::try_to_lock))
            log("starved");
    }

    mutable std::mutex d_receive_lock;
    phy::Samples d_buffer;
    size_t d_filled = 0;
    size_t d_taken = 0;
    size_t d_block_samples = 0;
    phy::Samples d_block;
    Time d_signal_ends;
};

/// LimeSuite's SoapyLMS7:
/// - The transmitter is powered from opening the device until releasing it.
/// - The first stream to start calibrates all that are set up, at the gain that is then set.
/// - The transmit gain is PAD from 0 to 52 dB, and beyond that IAMP.
/// - A read reports no overflow; the timestamps jump.
class Lime final : public DirectConversion
{
public:
    explicit Lime(const Kwargs& args) : DirectConversion(args) { log("powered"); }
    ~Lime() override { log("powered down"); }

    std::string getDriverKey() const override { return "FT601"; }
    Names listGains(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_TX ? Names{ "PAD", "IAMP" } : Names{ "PGA" };
    }
    Range getGainRange(int direction, size_t) const override
    {
        return { -12, direction == SOAPY_SDR_TX ? 64.0 : 61.0 };
    }
    RangeList getBandwidthRange(int direction, size_t) const override
    {
        return direction == SOAPY_SDR_TX ? RangeList{ { 5e6, 40e6 }, { 50e6, 130e6 } }
                                         : RangeList{ { 1.4001e6, 130e6 } };
    }
    void setGain(int direction, size_t, double gain_db) override
    {
        if (direction == SOAPY_SDR_TX)
            d_iamp_db = gain_db - std::clamp(gain_db, 0.0, 52.0);
        set_logged_gain(direction, gain_db);
    }
    void setGain(int direction, size_t, const std::string& name, double gain_db) override
    {
        set_logged_gain(direction, gain_db + (name == "PAD" ? d_iamp_db : 0));
    }
    double getGain(int direction, size_t, const std::string& name) const override
    {
        return d_chains.at(direction).gain_db - (name == "PAD" ? d_iamp_db : 0);
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs& args) override
    {
        d_to_calibrate = d_to_calibrate || direction == SOAPY_SDR_TX;
        return StandIn::setupStream(direction, format, channels, args);
    }
    int activateStream(Stream* stream, int flags, long long time_ns, size_t count) override
    {
        if (std::exchange(d_to_calibrate, false))
            log(fmt::format("calibrated at {}", d_chains.at(SOAPY_SDR_TX).gain_db));
        return StandIn::activateStream(stream, flags, time_ns, count);
    }
    int readStream(Stream* stream,
                   void* const* buffers,
                   size_t room,
                   int& flags,
                   long long& time_ns,
                   long timeout_us) override
    {
        int count = 0;
        while ((count = StandIn::readStream(stream, buffers, room, flags, time_ns, timeout_us)) ==
               SOAPY_SDR_OVERFLOW)
            d_ticks += 1020; // a packet
        flags = SOAPY_SDR_HAS_TIME;
        time_ns = std::llround(d_ticks * 1e9 / d_chains.at(SOAPY_SDR_RX).rate_hz);
        d_ticks += std::max(count, 0);
        return count;
    }

private:
    double d_iamp_db = 0;
    bool d_to_calibrate = false;
    double d_ticks = 0;
};

/// SoapyRTLSDR: no transmitter, two ranges of rates, and a bias tee that stays as it was left.
class RtlSdr final : public DirectConversion
{
public:
    using DirectConversion::DirectConversion;

    std::string getDriverKey() const override { return "RTLSDR"; }
    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_RX ? 1 : 0;
    }
    RangeList getSampleRateRange(int, size_t) const override
    {
        return { { 225001, 300e3 }, { 900001, 3.2e6 } };
    }
    SoapySDR::ArgInfoList getSettingInfo() const override
    {
        SoapySDR::ArgInfoList settings(2);
        settings[0].key = "biastee";
        settings[1].key = "offset_tune";
        return settings;
    }
    void writeSetting(const std::string& key, const std::string& value) override
    {
        log(key + " " + value);
    }
};

SoapySDR::KwargsList find(const Kwargs& args)
{
    return args.contains("air") ? SoapySDR::KwargsList{ args } : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const Kwargs& args)
{
    // SoapySDR asks a named driver even for a device that it has not found.
    if (find(args).empty())
        throw std::runtime_error("no such device");
    const std::string model = argument(args, "model");
    if (model == "pluto")
        return new Pluto(args);
    if (model == "lime")
        return new Lime(args);
    if (model == "rtlsdr")
        return new RtlSdr(args);
    return new StandIn(args);
}

const SoapySDR::Registry registration("hamnet70_standin", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace
} // namespace gr::hamnet70::standin
