// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device on the simulated channel, which uhd-soapysdr also presents to UHD. Like a USRP
// N210 it divides a 100 MHz clock by a whole number, has a mixer behind its oscillator, needs
// each burst to be ended, and hears its own bursts.
// Arguments: driver=hamnet70_standin, those of standin.h (when the socket closes, the radio is
// unplugged), receive_only, overflow_every (reads), underflow_every (bursts), filters (it has a
// B200's), clock (it has one, and a timed burst must come so many seconds ahead), and model for one
// of soapy_standin.cc.
#pragma once

#include "standin.h"

#include <SoapySDR/Device.hpp>
#include <array>
#include <atomic>
#include <fmt/core.h>
#include <numeric>
#include <thread>

namespace gr::hamnet70::standin {

using SoapySDR::Kwargs;
using SoapySDR::Stream;
using Names = std::vector<std::string>;

inline constexpr double master_clock_hz = 100e6;
inline constexpr Duration transmit_buffer = seconds(0.1);

inline std::string argument(const Kwargs& args, const char* key, const char* otherwise = "")
{
    return args.contains(key) ? args.at(key) : otherwise;
}

struct Chain {
    double rate_hz = 1e6;
    double oscillator_hz = 0;
    double mixer_hz = 0;
    double gain_db = 0;
    double bandwidth_hz = 56e6;
    std::string antenna = "RX2";
};

/// The settings, which the streams in the class below act on.
class Frontend : public SoapySDR::Device
{
public:
    explicit Frontend(const Kwargs& args)
        : d_args(args), d_analogue([&](const std::string& key, const char* otherwise) {
              return argument(args, key.c_str(), otherwise);
          })
    {
    }

    size_t getNumChannels(int direction) const override
    {
        return direction == SOAPY_SDR_TX && d_args.contains("receive_only") ? 0 : 1;
    }

    Names listAntennas(int, size_t) const override { return { "TX/RX", "RX2" }; }
    void setAntenna(int direction, size_t, const std::string& name) override
    {
        d_chains.at(direction).antenna = name;
    }

    Names listGains(int, size_t) const override { return { "PGA" }; }
    SoapySDR::Range getGainRange(int, size_t, const std::string&) const override
    {
        return { 0, 30, 0.5 };
    }
    void setGain(int direction, size_t, const std::string&, double value) override
    {
        const std::lock_guard lock(d_settings_mutex);
        d_chains.at(direction).gain_db = value;
    }
    double getGain(int direction, size_t, const std::string&) const override
    {
        return d_chains.at(direction).gain_db;
    }

    Names listFrequencies(int, size_t) const override { return { "RF", "BB" }; }
    SoapySDR::RangeList getFrequencyRange(int, size_t, const std::string& name) const override
    {
        return { name == "RF" ? SoapySDR::Range(50e6, 2.2e9) : SoapySDR::Range(-50e6, 50e6) };
    }
    void
    setFrequency(int direction, size_t, const std::string& name, double hz, const Kwargs&) override
    {
        const std::lock_guard lock(d_settings_mutex);
        Chain& chain = d_chains.at(direction);
        (name == "RF" ? chain.oscillator_hz : chain.mixer_hz) = hz;
    }
    double getFrequency(int direction, size_t, const std::string& name) const override
    {
        const Chain& chain = d_chains.at(direction);
        return name == "RF" ? chain.oscillator_hz : chain.mixer_hz;
    }

    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { { master_clock_hz / 512, master_clock_hz / 4 } };
    }
    void setSampleRate(int direction, size_t, double rate_hz) override
    {
        d_chains.at(direction).rate_hz = master_clock_hz / std::round(master_clock_hz / rate_hz);
    }
    double getSampleRate(int direction, size_t) const override
    {
        return d_chains.at(direction).rate_hz;
    }
    double getMasterClockRate() const override { return master_clock_hz; }

    SoapySDR::RangeList getBandwidthRange(int, size_t) const override
    {
        return { { d_args.contains("filters") ? 200e3 : 56e6, 56e6 } };
    }
    void setBandwidth(int direction, size_t, double width_hz) override
    {
        if (std::exchange(d_chains.at(direction).bandwidth_hz, width_hz) != width_hz)
            log(fmt::format("filter {} {:.0f}", direction == SOAPY_SDR_RX ? "rx" : "tx", width_hz));
    }
    double getBandwidth(int direction, size_t) const override
    {
        return d_chains.at(direction).bandwidth_hz;
    }

protected:
    /// The mixer has the signs that UHD expects.
    Tuning tuning(int direction) const
    {
        const Chain& chain = d_chains.at(direction);
        const double mixer_hz = direction == SOAPY_SDR_RX ? -chain.mixer_hz : chain.mixer_hz;
        return { chain.rate_hz, chain.oscillator_hz + mixer_hz };
    }

    void log(const std::string& event) const { d_analogue.log(event); }

    void log_start(int direction) const
    {
        const Chain& chain = d_chains.at(direction);
        log(fmt::format("{} frequency={:.0f} rate={:.0f} gain={} antenna={}",
                        direction == SOAPY_SDR_RX ? "rx" : "tx", chain.oscillator_hz, chain.rate_hz,
                        chain.gain_db, chain.antenna));
    }

    const Kwargs d_args;
    Analogue d_analogue;
    std::mutex d_settings_mutex; ///< for those that change while it receives
    std::array<Chain, 2> d_chains;
};

class StandIn : public Frontend
{
public:
    explicit StandIn(const Kwargs& args)
        : Frontend(args),
          d_air(d_analogue.air),
          d_overflow_every(std::stoul(argument(args, "overflow_every", "0"))),
          d_underflow_every(std::stoul(argument(args, "underflow_every", "0")))
    {
    }

    bool hasHardwareTime(const std::string&) const override { return d_args.contains("clock"); }
    long long getHardwareTime(const std::string& what) const override
    {
        return hasHardwareTime(what) ? std::chrono::nanoseconds(Clock::now() - d_opened).count()
                                     : 0;
    }

    Stream* setupStream(int direction,
                        const std::string&,
                        const std::vector<size_t>&,
                        const Kwargs&) override
    {
        return direction == SOAPY_SDR_RX ? rx_stream() : reinterpret_cast<Stream*>(&d_in_burst);
    }

    int activateStream(Stream* stream, int, long long, size_t) override
    {
        if (stream != rx_stream())
            return 0;
        log_start(SOAPY_SDR_RX);
        d_receiving = true;
        if (!std::exchange(d_joined, true))
            d_air.send(Type::join_leaky);
        return 0;
    }

    int deactivateStream(Stream* stream, int, long long) override
    {
        if (stream == rx_stream())
            d_receiving = false;
        else if (d_in_burst)
            guarded([this] { return end_burst(); });
        return 0;
    }

    int readStream(Stream*,
                   void* const* buffers,
                   size_t room,
                   int& flags,
                   long long&,
                   long timeout_us) override
    {
        flags = 0;
        if (!d_receiving)
            return SOAPY_SDR_TIMEOUT;
        if (d_overflow_every > 0 && ++d_reads % d_overflow_every == 0)
            return SOAPY_SDR_OVERFLOW;
        return guarded([&] {
            while (d_received.empty())
                if (const int problem = listen(std::chrono::microseconds(timeout_us)))
                    return problem;
            const auto count = static_cast<int>(std::min(room, d_received.size()));
            std::copy_n(d_received.begin(), count, static_cast<phy::Sample*>(buffers[0]));
            d_received.erase(d_received.begin(), d_received.begin() + count);
            return count;
        });
    }

    int writeStream(Stream*,
                    const void* const* buffers,
                    size_t count,
                    int& flags,
                    long long time_ns,
                    long) override
    {
        return guarded([&] {
            if ((flags & SOAPY_SDR_HAS_TIME) != 0)
                await_start(d_opened + std::chrono::nanoseconds(time_ns));
            if (!d_in_burst && !d_dropping)
                begin_burst();
            if (!d_dropping)
                send({ static_cast<const phy::Sample*>(buffers[0]), count });
            if ((flags & SOAPY_SDR_END_BURST) != 0 && !std::exchange(d_dropping, false))
                end_burst();
            return static_cast<int>(count);
        });
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long timeout_us) override
    {
        std::this_thread::sleep_for(std::chrono::microseconds(timeout_us));
        return std::exchange(d_report, SOAPY_SDR_TIMEOUT);
    }

protected:
    Stream* rx_stream() { return reinterpret_cast<Stream*>(&d_received); }

private:
    const SoapySDR::Device& base() const { return *this; }

    template <typename Action>
    static int guarded(Action action)
    {
        try {
            return action();
        } catch (const std::runtime_error&) {
            std::this_thread::sleep_for(seconds(0.1));
            return SOAPY_SDR_STREAM_ERROR;
        }
    }

    int listen(Duration timeout)
    {
        const std::optional<io::AirMessage> message = d_air.receive(timeout);
        if (!message)
            return SOAPY_SDR_TIMEOUT;
        if (message->type == Type::burst_done)
            d_burst_on_air = false;
        const std::lock_guard lock(d_settings_mutex);
        const SoapySDR::Range gains = base().getGainRange(SOAPY_SDR_RX, 0);
        d_analogue.receive(message->samples, tuning(SOAPY_SDR_RX),
                           d_chains.at(SOAPY_SDR_RX).gain_db -
                               std::floor(std::midpoint(gains.minimum(), gains.maximum())),
                           d_received);
        return message->type == Type::gap ? SOAPY_SDR_OVERFLOW : 0;
    }

    /// A burst that comes too late for its time is dropped whole.
    void await_start(Time start)
    {
        d_dropping = start - Clock::now() < seconds(std::stod(d_args.at("clock")));
        log(d_dropping ? "late" : "timed");
        if (d_dropping)
            d_report = SOAPY_SDR_TIME_ERROR;
        else
            std::this_thread::sleep_until(start);
    }

    void begin_burst()
    {
        const Time deadline = Clock::now() + seconds(5);
        while (d_burst_on_air.exchange(true)) {
            if (Clock::now() > deadline)
                throw std::runtime_error("the previous burst never ends");
            std::this_thread::sleep_for(seconds(0.001));
        }
        log_start(SOAPY_SDR_TX);
        if (d_underflow_every > 0 && ++d_bursts % d_underflow_every == 0)
            d_report = SOAPY_SDR_UNDERFLOW;
        d_in_burst = true;
        d_buffer_empty = Clock::now();
    }

    void send(phy::SampleView samples)
    {
        const Chain& chain = d_chains.at(SOAPY_SDR_TX);
        const size_t count =
            d_analogue.transmit({ samples.begin(), samples.end() }, tuning(SOAPY_SDR_TX),
                                chain.gain_db - base().getGainRange(SOAPY_SDR_TX, 0).minimum());
        d_buffer_empty += seconds(static_cast<double>(count) / d_air.sample_rate_hz());
        std::this_thread::sleep_until(d_buffer_empty - transmit_buffer);
    }

    int end_burst()
    {
        d_in_burst = false;
        send(phy::Samples(256)); // brings out what the filters hold
        log("off");
        d_air.send(Type::burst_end);
        return 0;
    }

    io::AirConnection& d_air;
    const Time d_opened = Clock::now() - seconds(1);
    const size_t d_overflow_every;
    const size_t d_underflow_every;
    size_t d_bursts = 0;
    int d_report = SOAPY_SDR_TIMEOUT;
    bool d_dropping = false;
    size_t d_reads = 0;
    bool d_joined = false;
    bool d_receiving = false;
    phy::Samples d_received;
    bool d_in_burst = false;
    Time d_buffer_empty;
    std::atomic<bool> d_burst_on_air = false;
};

} // namespace gr::hamnet70::standin
