// SPDX-License-Identifier: GPL-3.0-or-later
// An ADALM-Pluto on the simulated channel, as its kernel shows it to iiod:
// - Its converters run at 2.083 to 61.44 MS/s, and each stream at that rate or an eighth of it.
// - From power-up the transmit oscillator runs, with 10 dB of attenuation.
// - It plays whole blocks in real time, once USB has brought them. The attenuator acts on whatever
//   is on the air at the moment; a burst that it cuts into is logged as "cut".
// - Received samples have 12 bits. When its blocks are full it drops, and sets a bit in a register.
// - It hears its own bursts.
#pragma once

#include "standin.h"

#include <deque>
#include <fmt/core.h>
#include <map>
#include <thread>
#include <volk/volk.h>

namespace gr::hamnet70::standin {

class PlutoModel
{
public:
    /// An attribute's device, direction, channel and name, with spaces between.
    using Attributes = std::map<std::string, std::string>;

    static constexpr const char* receiver = "cf-ad9361-lpc";

    explicit PlutoModel(const Analogue::Settings& settings) : d_analogue(settings)
    {
        d_analogue.air.send(Type::join_leaky);
    }

    Attributes attributes() const
    {
        const std::lock_guard lock(d_mutex);
        return d_attributes;
    }

    /// Returns 0 or the kernel's error.
    int write(const std::string& name, const std::string& text)
    {
        const std::lock_guard lock(d_mutex);
        if (!d_attributes.contains(name))
            return -ENOENT;
        if (name == status_register) {
            if (text.find(' ') != std::string::npos)
                d_attributes[name] = "0x0";
            return 0;
        }
        if (!accepts(name, std::atof(text.c_str())))
            return -EINVAL;
        const std::string before = std::exchange(d_attributes[name], text);
        if (name == converter_rate)
            d_attributes[rx_rate] = d_attributes[tx_rate] = text;
        if (name == tx_gain)
            attenuate(std::stod(before));
        if (name == tx_powerdown && before != text)
            d_analogue.log(text == "1" ? "oscillator off" : "oscillator on");
        return 0;
    }

    void set_blocks(const std::string& device, size_t count)
    {
        const std::lock_guard lock(d_mutex);
        (device == receiver ? d_rx_blocks : d_tx_blocks) = count;
    }

    /// 0 samples closes the stream.
    void open_receiver(size_t block_samples)
    {
        const std::lock_guard lock(d_mutex);
        d_rx_block_samples = block_samples;
        d_received.clear();
        d_attributes[status_register] = "0x4"; // nobody has read since the last stream
        if (block_samples > 0)
            d_analogue.log(fmt::format("rx frequency={:.0f} rate={:.0f} gain={}", number(rx_lo),
                                       number(rx_rate), number(rx_gain)));
    }

    std::vector<int16_t> read_block()
    {
        std::unique_lock lock(d_mutex);
        d_changed.wait(lock, [this] { return d_received.size() >= 2 * d_rx_block_samples; });
        const auto end = d_received.begin() + static_cast<long>(2 * d_rx_block_samples);
        std::vector<int16_t> block(d_received.begin(), end);
        d_received.erase(d_received.begin(), end);
        return block;
    }

    void play_block(std::span<const int16_t> block)
    {
        std::this_thread::sleep_for(
            seconds(static_cast<double>(block.size_bytes()) / usb_byte_rate));
        phy::Samples samples(block.size() / 2);
        volk_16i_s32f_convert_32f(phy::floats_of(samples.data()), block.data(), 32767,
                                  block.size());
        std::unique_lock lock(d_mutex);
        if (number(tx_powerdown) != 0)
            return;
        if (!d_in_burst) {
            d_changed.wait(lock, [this] { return !d_burst_on_air; }); // the channel takes just one
            d_in_burst = d_burst_on_air = true;
            d_analogue.log(fmt::format("tx frequency={:.0f} rate={:.0f} gain={}", number(tx_lo),
                                       number(tx_rate), number(tx_gain) + 89));
        }
        const auto time_of = [&](auto count) { return seconds(count / number(tx_rate)); };
        const auto last_loud =
            std::find_if(samples.rbegin(), samples.rend(),
                         [](phy::Sample value) { return std::abs(value) > 0.05; });
        const Time start = std::max(d_played_out, Clock::now());
        if (last_loud != samples.rend())
            d_signal_ends = start + time_of(samples.rend() - last_loud);
        d_played_out = start + time_of(samples.size());
        const Time has_room = d_played_out - time_of(d_tx_blocks * samples.size());
        d_analogue.transmit(std::move(samples), { number(tx_rate), number(tx_lo) },
                            number(tx_gain) + 89);
        lock.unlock();
        std::this_thread::sleep_until(has_room);
    }

    /// Until the channel goes, which is when the radio is unplugged.
    void listen()
    {
        for (;;) {
            auto message = d_analogue.air.receive(seconds(1));
            const std::lock_guard lock(d_mutex);
            if (message && message->type == Type::burst_done)
                d_burst_on_air = false;
            else if (message && d_rx_block_samples > 0)
                digitise(std::move(message->samples));
            d_changed.notify_all();
        }
    }

private:
    static constexpr double usb_byte_rate = 20e6;
    static constexpr auto converter_rate = "ad9361-phy INPUT voltage0 sampling_frequency";
    static constexpr auto rx_rate = "cf-ad9361-lpc INPUT voltage0 sampling_frequency";
    static constexpr auto tx_rate = "cf-ad9361-dds-core-lpc OUTPUT voltage0 sampling_frequency";
    static constexpr auto rx_gain = "ad9361-phy INPUT voltage0 hardwaregain";
    static constexpr auto gain_mode = "ad9361-phy INPUT voltage0 gain_control_mode";
    static constexpr auto tx_gain = "ad9361-phy OUTPUT voltage0 hardwaregain";
    static constexpr auto rx_lo = "ad9361-phy OUTPUT altvoltage0 frequency";
    static constexpr auto tx_lo = "ad9361-phy OUTPUT altvoltage1 frequency";
    static constexpr auto tx_powerdown = "ad9361-phy OUTPUT altvoltage1 powerdown";
    static constexpr auto status_register = "cf-ad9361-lpc DEBUG direct_reg_access";

    double number(const char* name) const { return std::stod(d_attributes.at(name)); }

    bool accepts(const std::string& name, double value) const
    {
        const auto within = [value](double low, double high) {
            return value >= low && value <= high;
        };
        if (name == converter_rate)
            return within(2'083'333, 61.44e6);
        if (name == rx_rate || name == tx_rate)
            return value == number(converter_rate) ||
                   value == std::floor(number(converter_rate) / 8);
        if (name == rx_gain)
            return d_attributes.at(gain_mode) == "manual" && within(-1, 73);
        if (name == tx_gain)
            return within(-89.75, 0);
        return (name != rx_lo && name != tx_lo) || within(325e6, 3.8e9);
    }

    void attenuate(double before_db)
    {
        if (number(tx_gain) != before_db)
            d_analogue.log(fmt::format("gain {}", number(tx_gain) + 89));
        if (number(tx_gain) > -89 || !std::exchange(d_in_burst, false))
            return;
        const bool cuts = Clock::now() < d_signal_ends;
        d_analogue.log(cuts ? "cut" : "off");
        d_analogue.transmit(phy::Samples(256), { number(tx_rate), number(tx_lo) },
                            0); // the filters' rest
        d_analogue.air.send(cuts ? Type::burst_abort : Type::burst_end);
    }

    void digitise(phy::Samples heard)
    {
        phy::Samples samples;
        d_analogue.receive(std::move(heard), { number(rx_rate), number(rx_lo) },
                           number(rx_gain) - 40, samples);
        if (d_received.size() >= 2 * d_rx_block_samples * d_rx_blocks) {
            d_attributes[status_register] = "0x4";
            return;
        }
        for (const float value : std::span(phy::floats_of(samples.data()), 2 * samples.size()))
            d_received.push_back(
                static_cast<int16_t>(std::clamp(std::rint(2048 * value), -2048.0F, 2047.0F)));
    }

    Analogue d_analogue;
    mutable std::mutex d_mutex;
    std::condition_variable d_changed;
    Attributes d_attributes{
        { converter_rate, "30720000" },
        { rx_rate, "30720000" },
        { tx_rate, "30720000" },
        { rx_gain, "71" },
        { gain_mode, "slow_attack" },
        { tx_gain, "-10" },
        { rx_lo, "2400000000" },
        { tx_lo, "2450000000" },
        { tx_powerdown, "0" },
        { status_register, "0x0" },
        { "ad9361-phy OUTPUT altvoltage0 powerdown", "0" },
        { "ad9361-phy OUTPUT altvoltage0 frequency_available", "[325000000 1 3800000000]" },
        { "ad9361-phy INPUT voltage0 rf_bandwidth", "18000000" },
        { "ad9361-phy OUTPUT voltage0 rf_bandwidth", "18000000" },
        { "ad9361-phy INPUT out voltage_filter_fir_en", "0" },
        { "cf-ad9361-lpc INPUT voltage1 calibscale", "1" },
        { "cf-ad9361-dds-core-lpc OUTPUT voltage1 calibscale", "1" },
    };

    size_t d_rx_blocks = 4;
    size_t d_tx_blocks = 4;
    size_t d_rx_block_samples = 0;
    std::deque<int16_t> d_received;
    bool d_in_burst = false;
    bool d_burst_on_air = false;
    Time d_played_out;
    Time d_signal_ends;
};

} // namespace gr::hamnet70::standin
