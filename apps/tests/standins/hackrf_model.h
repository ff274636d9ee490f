// SPDX-License-Identifier: GPL-3.0-or-later
// A HackRF on the simulated channel.
// It behaves as the source of libhackrf and the firmware, release 2022.09.1, says:
// - Four transfers of up to 262144 bytes are in flight. Each keeps the length that it was last
//   sent with, also for receiving.
// - Transmit transfers are padded to 512 bytes, and complete once they are in the radio's buffer
//   of 32768 bytes. The flush is that many zeros more. Stopping loses all that has not aired.
// - Samples have 8 bits, there is a DC spike, and one crystal sets the frequency and the rate.
// - Starting a stream while another runs is refused.
// The environment gives HACKRF_STANDIN_AIR (the socket; when it closes, the radio is unplugged),
// _PPM, _SERIAL, _LOG, _STUCK (transmit transfers never complete), _FIRMWARE (a release), _PRO,
// _LEVEL (of what it receives) and _DEAF (seconds after a switch, as with a PortaPack).
// With _SLOW_STOP, a stop is carried out so many seconds after it is confirmed.
#pragma once

#include "hackrf_firmware_model.h"
#include "standin.h"

#include <array>
#include <condition_variable>
#include <deque>
#include <fmt/core.h>
#include <mutex>
#include <thread>
#include <volk/volk.h>

#pragma GCC visibility push(default)
#include <hackrf.h>
#pragma GCC visibility pop

namespace gr::hamnet70::standin {

using Type = io::AirMessage::Type;

inline constexpr size_t transfer_count = 4;
inline constexpr int transfer_bytes = 262144;
inline constexpr int usb_packet_bytes = 512;
inline constexpr size_t device_buffer_samples = 16384;
inline constexpr Duration mode_switch_time =
    seconds(0.0005); // a guess: a USB request, and settling
inline constexpr phy::Sample dc_spike(0.08F, -0.05F);

inline std::string setting(const std::string& name, const char* otherwise = "")
{
    const char* value = std::getenv(("HACKRF_STANDIN_" + name).c_str());
    return value != nullptr ? value : otherwise;
}

inline void log(const std::string& event) { log_event(setting("LOG"), event); }

struct HackrfModel {
    using Mode = HackrfFirmwareModel::Mode;

    HackrfModel() : air(setting("AIR"))
    {
        air.send(Type::join);
        thread = std::thread([this] { serve(); });
    }

    ~HackrfModel()
    {
        air.hang_up();
        thread.join();
    }

    /// Runs a library call, which fails once the radio is unplugged.
    template <typename Action>
    int request(Action action)
    {
        const std::lock_guard lock(mutex);
        try {
            if (!unplugged)
                action();
            if (std::exchange(antenna_powered, firmware.antenna_powered()) != antenna_powered)
                log(antenna_powered ? "antenna on" : "antenna off");
        } catch (const std::runtime_error&) {
            unplugged = true;
        }
        return unplugged ? HACKRF_ERROR_LIBUSB : HACKRF_SUCCESS;
    }

    int start(Mode new_mode, hackrf_sample_block_cb_fn new_callback, void* new_context)
    {
        if (const std::lock_guard lock(mutex); firmware.mode != Mode::off)
            return HACKRF_ERROR_BUSY;
        std::this_thread::sleep_for(mode_switch_time);
        return request([&] {
            firmware.switch_to(new_mode);
            callback = new_callback;
            context = new_context;
            streaming = true;
            slot = 0;
            if (firmware.mode == Mode::rx)
                start_rx();
            else
                start_tx();
        });
    }

    int stop()
    {
        std::this_thread::sleep_for(mode_switch_time);
        const int result = request([this] {
            firmware.switch_to(Mode::off);
            if (burst_on_air)
                air.send(Type::burst_abort);
        });
        std::unique_lock lock(mutex);
        firmware.mode = Mode::off;
        stopped_at = Clock::now() + seconds(std::stod(setting("SLOW_STOP", "0")));
        streaming = false;
        in_flight.clear();
        log("off");
        burst_ended.wait(lock, [this] { return !burst_on_air || unplugged; });
        return result;
    }

    bool stopping() const { return Clock::now() < stopped_at; }
    /// Whether the stop that is under way will undo what is switched on now.
    bool undoes_settings() const { return stopping() && !firmware.stores_settings(); }

    Tuning tuning() const
    {
        const double crystal = 1 + 1e-6 * std::stod(setting("PPM", "0"));
        return { rate_hz * crystal, firmware.centre_hz() * crystal };
    }

    void start_rx()
    {
        log(fmt::format("rx frequency={:.0f} rate={} filter={} lna={} vga={} amp={:d}",
                        firmware.centre_hz(), rate_hz, filter_hz, lna_db, vga_db, firmware.amp));
        if (std::exchange(rx_centre_hz, firmware.centre_hz()) != rx_centre_hz)
            from_air.emplace(tuning().from(air));
        deaf_samples = static_cast<size_t>(std::stod(setting("DEAF", "0")) * air.sample_rate_hz());
        samples.clear();
    }

    void start_tx()
    {
        log(fmt::format("tx frequency={:.0f} gain={} amp={:d}", firmware.centre_hz(), tx_db,
                        firmware.amp));
        if (std::exchange(tx_centre_hz, firmware.centre_hz()) != tx_centre_hz)
            to_air.emplace(tuning().to(air));
        submitted = 0;
        burst_on_air = true;
        for (size_t i = 0; i < transfer_count && streaming; i++)
            refill();
    }

    hackrf_transfer transfer(int valid_length)
    {
        return { nullptr, buffer.data(), transfer_bytes, valid_length, context, context };
    }

    void refill()
    {
        hackrf_transfer filled = transfer(transfer_bytes);
        if (callback(&filled) != 0 || filled.valid_length <= 0) {
            streaming = false;
            if (flush_callback != nullptr)
                submit(phy::Samples(device_buffer_samples));
            air.send(Type::burst_end);
            return;
        }
        while (filled.valid_length % usb_packet_bytes != 0)
            buffer[filled.valid_length++] = 0;
        lengths.at(slot) = filled.valid_length;
        slot = (slot + 1) % transfer_count;
        samples.resize(filled.valid_length / 2);
        volk_8i_s32f_convert_32f(reinterpret_cast<float*>(samples.data()),
                                 reinterpret_cast<int8_t*>(buffer.data()), 127, 2 * samples.size());
        submit(samples);
    }

    void submit(phy::SampleView outgoing)
    {
        phy::Samples narrow;
        to_air->process(outgoing, narrow);
        air.send(Type::burst_live, narrow);
        submitted += outgoing.size();
        in_flight.push_back(submitted);
    }

    void complete_transfers(double aired_on_channel)
    {
        const double aired = aired_on_channel * tuning().rate_hz / air.sample_rate_hz();
        while (!in_flight.empty() && !stuck &&
               static_cast<double>(in_flight.front()) <= aired + device_buffer_samples) {
            in_flight.pop_front();
            if (streaming)
                refill();
            else if (in_flight.empty() && flush_callback != nullptr)
                flush_callback(flush_context, 1);
        }
    }

    void receive(phy::Samples& heard)
    {
        const size_t missed = std::min(deaf_samples, heard.size());
        deaf_samples -= missed;
        heard.erase(heard.begin(), heard.begin() + static_cast<long>(missed));
        for (phy::Sample& sample : heard)
            sample *= rx_level;
        from_air->process(heard, samples);
        while (streaming && 2 * samples.size() >= static_cast<size_t>(lengths.at(slot))) {
            hackrf_transfer filled = transfer(lengths.at(slot));
            const auto end = samples.begin() + filled.valid_length / 2;
            std::for_each(samples.begin(), end, [](phy::Sample& sample) { sample += dc_spike; });
            volk_32f_s32f_convert_8i(reinterpret_cast<int8_t*>(buffer.data()),
                                     reinterpret_cast<float*>(samples.data()), 127,
                                     filled.valid_length);
            samples.erase(samples.begin(), end);
            slot = (slot + 1) % transfer_count;
            streaming = callback(&filled) == 0;
        }
    }

    void handle(io::AirMessage& message)
    {
        const std::lock_guard lock(mutex);
        if (message.type == Type::burst_done) {
            burst_on_air = false;
            burst_ended.notify_all();
        } else if (firmware.mode == Mode::tx) {
            complete_transfers(message.value);
        } else if (firmware.mode == Mode::rx && streaming) {
            receive(message.samples);
        }
    }

    /// The library's transfer thread.
    void serve()
    {
        try {
            for (;;)
                if (auto message = air.receive(seconds(1)))
                    handle(*message);
        } catch (const std::runtime_error&) {
            const std::lock_guard lock(mutex);
            unplugged = true;
            streaming = false;
            burst_ended.notify_all();
        }
    }

    io::AirConnection air;
    const bool stuck = !setting("STUCK").empty();
    std::mutex mutex;
    std::condition_variable burst_ended;

    const float rx_level = std::stof(setting("LEVEL", "0.3"));
    HackrfFirmwareModel firmware{ setting("FIRMWARE", "2024.02.1"), !setting("PRO").empty() };
    Time stopped_at;
    bool antenna_powered = false;
    double rx_centre_hz = 0;
    double tx_centre_hz = 0;
    size_t deaf_samples = 0;
    double rate_hz = 10e6;
    uint32_t filter_hz = 0;
    uint32_t lna_db = 0;
    uint32_t vga_db = 0;
    uint32_t tx_db = 0;

    bool streaming = false;
    bool burst_on_air = false;
    bool unplugged = false;
    hackrf_sample_block_cb_fn callback = nullptr;
    void* context = nullptr;
    hackrf_flush_cb_fn flush_callback = nullptr;
    void* flush_context = nullptr;

    std::array<int, transfer_count> lengths{ transfer_bytes, transfer_bytes, transfer_bytes,
                                             transfer_bytes };
    size_t slot = 0;
    std::vector<uint8_t> buffer = std::vector<uint8_t>(transfer_bytes);
    phy::Samples samples;
    size_t submitted = 0;
    std::deque<size_t> in_flight; ///< where each transmit transfer ends, in samples
    std::optional<phy::Upconverter> from_air;
    std::optional<phy::Downconverter> to_air;
    std::thread thread;
};

} // namespace gr::hamnet70::standin
