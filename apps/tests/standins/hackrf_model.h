// SPDX-License-Identifier: GPL-3.0-or-later
// A HackRF on the simulated channel, as seen from USB. It follows the firmware's source:
// - Vendor requests set it up. A change of mode is confirmed at once, and carried out later.
// - Samples have 8 bits and pass through a buffer of 32 KiB. A transfer to it is complete once it
//   lies in that buffer, and stopping loses all that has not aired.
// - When the buffer runs full or empty, that is a shortfall. Each stream starts the count anew, and
//   one that is still going on when it stops does not count.
// - There is a DC spike, and one crystal sets the frequency and the rate.
// The environment gives the settings of standin.h as HACKRF_STANDIN_AIR and so on. When the socket
// closes, the radio is unplugged. There are also _SERIAL, _FIRMWARE (a release), _PRO, _STUCK
// (transmit transfers never complete), _DEAF (seconds after a switch, as with a PortaPack),
// _SLOW_STOP (seconds that a stop takes) and _LATE (seconds in each half second in which the host
// does not serve USB).
#pragma once

#include "common/text.h"
#include "hackrf_firmware_model.h"
#include "standin.h"

#include <cstring>
#include <deque>
#include <fmt/core.h>
#include <thread>
#include <volk/volk.h>

#pragma GCC visibility push(default)
#include <libusb-1.0/libusb.h>
#pragma GCC visibility pop

namespace gr::hamnet70::standin {

inline std::string setting(const std::string& name, const char* otherwise = "")
{
    const char* value = std::getenv(("HACKRF_STANDIN_" + to_upper(name)).c_str());
    return value != nullptr ? value : otherwise;
}

inline HackrfFirmwareModel firmware_as_set()
{
    return { setting("firmware", "2024.02.1"), !setting("pro").empty() };
}

/// What libusb's context has: the transfers that await their callbacks. Its mutex guards the
/// devices too.
struct UsbBus {
    std::mutex mutex;
    std::condition_variable changed;
    std::deque<libusb_transfer*> finished;
    bool interrupted = false;

    void finish(libusb_transfer* transfer, libusb_transfer_status status)
    {
        transfer->status = status;
        finished.push_back(transfer);
        changed.notify_all();
    }
};

class HackrfModel
{
public:
    explicit HackrfModel(UsbBus& bus) : d_bus(bus), d_analogue(setting)
    {
        d_analogue.air.send(Type::join);
        d_thread = std::thread([this] { serve(); });
    }

    ~HackrfModel()
    {
        d_analogue.air.hang_up();
        d_thread.join();
    }

    /// Returns the number of bytes moved, or libusb's error.
    int control(uint8_t request, uint16_t value, uint16_t index, std::span<uint8_t> data)
    {
        std::this_thread::sleep_for(request_time);
        std::unique_lock lock(d_bus.mutex);
        // The channel takes one burst at a time.
        if (request == set_mode && value == 2)
            d_bus.changed.wait(lock, [this] { return !d_burst_on_air || d_unplugged; });
        const int result = unless_unplugged([&] { return answer(request, value, index, data); });
        if (std::exchange(d_antenna_powered, d_firmware.antenna_powered()) != d_antenna_powered)
            d_analogue.log(d_antenna_powered ? "antenna on" : "antenna off");
        return result;
    }

    int submit(libusb_transfer* transfer)
    {
        const std::lock_guard lock(d_bus.mutex);
        if (find(transfer) != d_transfers.end() ||
            std::count(d_bus.finished.begin(), d_bus.finished.end(), transfer) > 0)
            return LIBUSB_ERROR_BUSY;
        return unless_unplugged([&] {
            transfer->actual_length = 0;
            if ((transfer->endpoint & LIBUSB_ENDPOINT_IN) == 0)
                take_for_the_air(*transfer);
            d_transfers.push_back({ transfer, d_sent_to_air });
            d_bus.changed.notify_all();
            return 0;
        });
    }

    int cancel(libusb_transfer* transfer)
    {
        const std::lock_guard lock(d_bus.mutex);
        const auto found = find(transfer);
        if (found == d_transfers.end())
            return LIBUSB_ERROR_NOT_FOUND;
        d_transfers.erase(found);
        d_bus.finish(transfer, LIBUSB_TRANSFER_CANCELLED);
        return 0;
    }

private:
    using Mode = HackrfFirmwareModel::Mode;

    enum Request : uint8_t {
        set_mode = 1,
        set_rate = 6,
        set_filter = 7,
        read_board = 14,
        read_version = 15,
        set_frequency = 16,
        set_amplifier = 17,
        read_serial = 18,
        set_lna = 19,
        set_vga = 20,
        set_tx_gain = 21,
        set_antenna = 23,
        set_oscillators = 24,
        read_m0_state = 41,
    };

    struct Pending {
        libusb_transfer* transfer;
        size_t end_on_air; ///< of one that transmits
    };

    static constexpr size_t buffer_bytes = 32768;
    static constexpr Duration request_time = seconds(0.00025); ///< two frames of USB
    static constexpr phy::Sample dc_spike{ 0.08F, -0.05F };

    template <typename Field>
    static Field field(std::span<const uint8_t> data, size_t index)
    {
        Field value{};
        std::memcpy(&value, &data[index * sizeof value], sizeof value);
        return value;
    }

    template <typename Reply>
    static int reply(std::span<uint8_t> data, const Reply& content)
    {
        const auto bytes = std::as_bytes(std::span(content));
        const size_t count = std::min(bytes.size(), data.size());
        std::memcpy(data.data(), bytes.data(), count);
        return static_cast<int>(count);
    }

    template <typename Action>
    int unless_unplugged(Action action)
    {
        try {
            return d_unplugged ? LIBUSB_ERROR_NO_DEVICE : action();
        } catch (const std::runtime_error&) {
            return LIBUSB_ERROR_NO_DEVICE;
        }
    }

    std::deque<Pending>::iterator find(libusb_transfer* transfer)
    {
        return std::find_if(d_transfers.begin(), d_transfers.end(),
                            [&](const Pending& pending) { return pending.transfer == transfer; });
    }

    bool stopping() const { return Clock::now() < d_stopped_at; }
    Tuning tuning() const { return { d_rate_hz, d_firmware.centre_hz() }; }

    int answer(uint8_t request, uint16_t value, uint16_t index, std::span<uint8_t> data)
    {
        // A stop that is under way will undo what is switched on now.
        const bool switched_on = value != 0 && (!stopping() || d_firmware.stores_settings());
        const auto set_gain = [&](unsigned& gain_db, unsigned highest_db) {
            gain_db = index <= highest_db ? index : gain_db;
            return reply(data, std::array{ static_cast<uint8_t>(index <= highest_db) });
        };
        switch (request) {
        case set_mode:
            switch_to(static_cast<Mode>(value));
            break;
        case set_rate:
            d_rate_hz = static_cast<double>(field<uint32_t>(data, 0)) / field<uint32_t>(data, 1);
            break;
        case set_filter:
            d_filter_hz = value | static_cast<uint32_t>(index) << 16;
            break;
        case set_frequency:
            d_firmware.set_frequency(uint64_t{ 1'000'000 } * field<uint32_t>(data, 0) +
                                     field<uint32_t>(data, 1));
            break;
        case set_oscillators:
            d_firmware.set_oscillators(field<uint64_t>(data, 0), field<uint64_t>(data, 1));
            break;
        case set_amplifier:
            d_firmware.amp = switched_on;
            break;
        case set_antenna:
            d_firmware.antenna_wanted = switched_on;
            break;
        case set_lna:
            return set_gain(d_lna_db, 40);
        case set_vga:
            return set_gain(d_vga_db, 62);
        case set_tx_gain:
            return set_gain(d_tx_db, 47);
        case read_board:
            return reply(data, std::array{ static_cast<uint8_t>(d_firmware.pro ? 5 : 2) });
        case read_version:
            return reply(data, d_firmware.version);
        case read_serial:
            return reply(data, std::array<uint32_t, 6>{ 0, 0, 0, 0, 0xa06063c8, 0x234e925f });
        case read_m0_state:
            return reply(data, std::array<uint32_t, 10>{ 0, active_mode(), 0, 0, d_shortfalls });
        default:
            return LIBUSB_ERROR_PIPE;
        }
        return static_cast<int>(data.size());
    }

    uint32_t active_mode() const
    {
        const Mode mode = stopping() ? d_stopping_from : d_firmware.mode;
        return std::array<uint32_t, 3>{ 0, 2, 4 }.at(static_cast<size_t>(mode));
    }

    void switch_to(Mode mode)
    {
        d_stopping_from = d_firmware.mode;
        d_firmware.switch_to(mode);
        if (mode == Mode::off) {
            d_stopped_at = Clock::now() + seconds(std::stod(setting("slow_stop", "0")));
            d_shortfalls -= std::exchange(d_in_shortfall, false) ? 1 : 0;
            d_analogue.log("off");
            if (d_burst_on_air)
                d_analogue.air.send(Type::burst_abort);
            return;
        }
        d_shortfalls = 0;
        d_sent_to_air = 0;
        d_buffer.clear();
        d_deaf_samples =
            static_cast<size_t>(std::stod(setting("deaf", "0")) * d_analogue.air.sample_rate_hz());
        d_analogue.log(
            mode == Mode::rx
                ? fmt::format("rx frequency={:.0f} rate={} filter={} lna={} vga={} amp={:d}",
                              d_firmware.centre_hz(), d_rate_hz, d_filter_hz, d_lna_db, d_vga_db,
                              d_firmware.amp)
                : fmt::format("tx frequency={:.0f} gain={} amp={:d}", d_firmware.centre_hz(),
                              d_tx_db, d_firmware.amp));
    }

    // The channel holds what is in flight, and says how much of it has aired.
    void take_for_the_air(const libusb_transfer& transfer)
    {
        if (d_firmware.mode != Mode::tx)
            return;
        phy::Samples samples(static_cast<size_t>(transfer.length) / 2);
        volk_8i_s32f_convert_32f(phy::floats_of(samples.data()),
                                 reinterpret_cast<const int8_t*>(transfer.buffer), 127,
                                 2 * samples.size());
        d_burst_on_air = true;
        d_in_shortfall = false;
        d_sent_to_air += d_analogue.transmit(std::move(samples), tuning(), d_tx_db);
    }

    void note_aired(double aired)
    {
        const double buffered = 0.5 * buffer_bytes * d_analogue.air.sample_rate_hz() / d_rate_hz;
        for (; !d_stuck && !d_transfers.empty() &&
               static_cast<double>(d_transfers.front().end_on_air) <= aired + buffered;
             d_transfers.pop_front()) {
            libusb_transfer* transfer = d_transfers.front().transfer;
            transfer->actual_length = transfer->length;
            d_bus.finish(transfer, LIBUSB_TRANSFER_COMPLETED);
        }
        if (d_sent_to_air > 0 && aired >= static_cast<double>(d_sent_to_air))
            d_shortfalls += std::exchange(d_in_shortfall, true) ? 0 : 1;
    }

    void receive(phy::Samples heard, std::unique_lock<std::mutex>& lock)
    {
        const size_t missed = std::min(d_deaf_samples, heard.size());
        d_deaf_samples -= missed;
        heard.erase(heard.begin(), heard.begin() + static_cast<long>(missed));
        phy::Samples samples;
        d_analogue.receive(std::move(heard), tuning(), d_lna_db + d_vga_db - 32.0, samples);
        for (phy::Sample& sample : samples)
            sample += dc_spike;
        d_buffer.resize(d_buffer.size() + 2 * samples.size());
        volk_32f_s32f_convert_8i(d_buffer.data() + d_buffer.size() - 2 * samples.size(),
                                 phy::floats_of(samples.data()), 127, 2 * samples.size());

        // The channel's samples come in bunches when the test's computer is busy, which is not the
        // host's fault. So unless that is made late on purpose, it gets time to catch up.
        while (d_firmware.mode == Mode::rx && !fill_transfers() &&
               d_bus.changed.wait_for(lock, d_patience) == std::cv_status::no_timeout)
            ;
        const bool overruns = d_buffer.size() > buffer_bytes && d_firmware.mode == Mode::rx;
        d_shortfalls += !std::exchange(d_in_shortfall, overruns) && overruns ? 1 : 0;
        d_buffer.resize(std::min(d_buffer.size(), buffer_bytes));
    }

    /// Returns whether the rest fits the buffer.
    bool fill_transfers()
    {
        size_t moved = 0;
        while (!d_transfers.empty() && moved < d_buffer.size()) {
            libusb_transfer* transfer = d_transfers.front().transfer;
            const size_t count = std::min<size_t>(transfer->length - transfer->actual_length,
                                                  d_buffer.size() - moved);
            std::memcpy(transfer->buffer + transfer->actual_length, &d_buffer[moved], count);
            moved += count;
            if ((transfer->actual_length += static_cast<int>(count)) == transfer->length) {
                d_transfers.pop_front();
                d_bus.finish(transfer, LIBUSB_TRANSFER_COMPLETED);
            }
        }
        d_buffer.erase(d_buffer.begin(), d_buffer.begin() + static_cast<long>(moved));
        return d_buffer.size() <= buffer_bytes;
    }

    void handle(io::AirMessage& message)
    {
        std::unique_lock lock(d_bus.mutex);
        if (message.type == Type::burst_done) {
            d_burst_on_air = false;
            d_bus.changed.notify_all();
        } else if (message.type == Type::heard && d_firmware.mode == Mode::tx) {
            note_aired(message.value);
        } else if (d_firmware.mode == Mode::rx) {
            receive(std::move(message.samples), lock);
        }
    }

    void serve()
    {
        try {
            for (;;)
                if (auto message = d_analogue.air.receive(seconds(1)))
                    handle(*message);
        } catch (const std::runtime_error&) {
            const std::lock_guard lock(d_bus.mutex);
            d_unplugged = true;
            for (const Pending& pending : std::exchange(d_transfers, {}))
                d_bus.finish(pending.transfer, LIBUSB_TRANSFER_NO_DEVICE);
            d_bus.changed.notify_all();
        }
    }

    UsbBus& d_bus;
    Analogue d_analogue;
    const bool d_stuck = !setting("stuck").empty();
    const Duration d_patience = seconds(setting("late").empty() ? 0.5 : 0);

    HackrfFirmwareModel d_firmware = firmware_as_set();
    Time d_stopped_at;
    Mode d_stopping_from = Mode::off;
    bool d_antenna_powered = false;
    double d_rate_hz = 10e6;
    uint32_t d_filter_hz = 0;
    unsigned d_lna_db = 0;
    unsigned d_vga_db = 0;
    unsigned d_tx_db = 0;
    uint32_t d_shortfalls = 0;
    bool d_in_shortfall = false;

    std::deque<Pending> d_transfers;
    std::vector<int8_t> d_buffer;
    size_t d_deaf_samples = 0;
    size_t d_sent_to_air = 0;
    bool d_burst_on_air = false;
    bool d_unplugged = false;
    std::thread d_thread;
};

} // namespace gr::hamnet70::standin
