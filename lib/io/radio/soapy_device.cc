// SPDX-License-Identifier: GPL-3.0-or-later
#include "io/radio/soapy_device.h"

#include "common/text.h"
#include "io/radio/gain_choice.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Errors.hpp>
#include <SoapySDR/Formats.h>
#include <SoapySDR/Version.hpp>
#include <algorithm>
#include <bit>
#include <fmt/format.h>
#include <thread>
#include <utility>

namespace gr::hamnet70::io {
namespace {

constexpr int rx = SOAPY_SDR_RX;
constexpr int tx = SOAPY_SDR_TX;

// The most that an RTL-SDR delivers without losses, and within what a Pluto's USB carries both
// ways.
constexpr double preferred_rate_hz = 2.4e6;
// The channel stays clear of the edges of the radio's filters.
constexpr double filter_margin = 1.5;

// Left to itself, a Pluto's module delivers up to 33 ms at a time. The radio holds four such
// buffers, and a host that is later than that loses samples.
constexpr double pluto_buffer_s = 0.008;
// The driver's own default is 55 ms. The queue keeps its length in time.
constexpr const char* rtlsdr_buffer_bytes = "65536";
constexpr const char* rtlsdr_buffers = "60";

// A Lime calibrates through a loopback behind its output stage, and gives up if that is too weak.
// This is the gain at which LimeSuite's own example transmits and calibrates.
constexpr double lime_calibration_gain_db = 41;

constexpr const char* antenna_power_setting = "biastee";

bool contains(const std::vector<std::string>& names, const std::string& name)
{
    return std::find(names.begin(), names.end(), name) != names.end();
}

/// The value within the ranges that is nearest to the wanted one, and not below the lowest.
std::optional<double> nearest_in(const SoapySDR::RangeList& ranges, double wanted, double lowest)
{
    std::optional<double> best;
    for (const SoapySDR::Range& range : ranges) {
        const double value = std::min(std::max(wanted, range.minimum()), range.maximum());
        if (value >= lowest && (!best || std::abs(value - wanted) < std::abs(*best - wanted)))
            best = value;
    }
    return best;
}

double choose_rate(const SoapySDR::RangeList& ranges, const SoapySettings& settings)
{
    const bool given = settings.rate_hz > 0;
    const double lowest_hz =
        given ? 0 : std::max(filter_margin * settings.width_hz, settings.lowest_rate_hz);
    const double wanted_hz = given ? settings.rate_hz : std::max(preferred_rate_hz, lowest_hz);
    if (ranges.empty())
        return wanted_hz;
    // If no rate leaves the margin, the highest may still cover the channel.
    const double rate_hz =
        nearest_in(ranges, wanted_hz, lowest_hz).value_or(*nearest_in(ranges, wanted_hz, 0));
    require(!given || rate_hz == wanted_hz,
            fmt::format("the radio has no device_rate of {:.10g}; the nearest is {:.10g}",
                        wanted_hz, rate_hz));
    return rate_hz;
}

std::shared_ptr<SoapySDR::Device> make_device(const std::string& args)
{
    require(!args.empty(), "args must name the radio, as in driver=lime");
    try {
        return { SoapySDR::Device::make(args),
                 [](SoapySDR::Device* device) { SoapySDR::Device::unmake(device); } };
    } catch (const std::runtime_error& error) {
        const bool pluto = args.find("plutosdr") != std::string::npos;
        throw std::runtime_error(fmt::format(
            "cannot open the radio '{}' ({}); SoapySDRUtil --find lists those that are attached "
            "and have a driver installed{}",
            args, error.what(),
            pluto ? ". A Pluto's is built from https://github.com/pothosware/SoapyPlutoSDR" : ""));
    }
}

} // namespace

SoapyDevice::SoapyDevice(const std::string& args) : d_device(make_device(args))
{
    // A Lime's driver key names its USB chip or its bus.
    if (d_device->getDriverKey() == "PlutoSDR")
        d_model = Model::pluto;
    else if (d_device->getNumChannels(tx) > 0 && contains(d_device->listGains(tx, 0), "IAMP"))
        d_model = Model::lime;
}

SoapyDevice::SoapyDevice(const SoapySettings& settings) : SoapyDevice(settings.args)
{
    const bool transmits = !settings.receive_only;
    require(!transmits || d_device->getDriverKey() != "HackRF",
            "a HackRF loses short bursts through SoapySDR; use hackrf_transceiver, --radio hackrf");
    require(!transmits || d_device->getNumChannels(tx) > 0,
            fmt::format("the radio '{}' can only receive", settings.args));
    silence_transmitter();

    // Device arguments may be settings too, as they may with gr-soapy.
    const SoapySDR::Kwargs args = SoapySDR::KwargsFromString(settings.args);
    for (const SoapySDR::ArgInfo& setting : d_device->getSettingInfo()) {
        if (args.contains(setting.key))
            d_device->writeSetting(setting.key, args.at(setting.key));
        else if (setting.key == antenna_power_setting && !settings.antenna_power)
            d_device->writeSetting(setting.key, "false"); // it stays as the last program left it
    }

    tune(rx, settings);
    if (transmits) {
        tune(tx, settings);
        d_tx = { d_device->getSampleRate(tx, 0), d_device->getFrequency(tx, 0) };
    }
    // Only now, since the directions may share a clock.
    d_rx = { d_device->getSampleRate(rx, 0), d_device->getFrequency(rx, 0) };
    set_gains(settings);
    if (settings.antenna_power)
        power_antenna();
}

SoapyDevice::~SoapyDevice()
{
    try {
        if (d_powers_antenna)
            d_device->writeSetting(antenna_power_setting, "false");
        if (d_tx_stream)
            mute(true);
    } catch (const std::exception&) {
        // The radio has been unplugged.
    }
}

void SoapyDevice::turn_off(const std::string& args) { SoapyDevice(args).silence_transmitter(); }

RadioInfo SoapyDevice::info() const
{
    std::vector<std::string> details;
    RadioInfo info{
        { "driver",
          fmt::format("SoapySDR {}, {}", SoapySDR::getLibVersion(), d_device->getDriverKey()) },
        { "hardware", d_device->getHardwareKey() },
        { "device_rate", fmt::format("{:.0f}", d_rx.rate_hz) },
        { "oscillator", fmt::format("{:.0f}", d_rx.centre_hz) },
        { "bandwidth", fmt::format("{:.0f}", d_device->getBandwidth(rx, 0)) },
        { "rx_gain", fmt::format("{:g}", d_device->getGain(rx, 0)) },
    };
    if (d_tx_gain_db)
        info["tx_gain"] = fmt::format("{:g}", *d_tx_gain_db);
    for (const auto& [key, value] : d_device->getHardwareInfo()) {
        if (key == "fw_version" || key == "firmwareVersion")
            info["firmware"] = value;
        else if (key == "hw_serial" || key == "boardSerialNumber")
            info["serial"] = value;
        else
            details.push_back(fmt::format("{}={}", key, value));
    }
    if (!details.empty())
        info["details"] = fmt::format("{}", fmt::join(details, ", "));
    return info;
}

// A Pluto's module holds a spin lock while it waits for samples, and takes that lock in
// getStreamMTU() and to start or stop either stream. A Lime stops its streams to set up another.
// So all of this happens here, before anything reads.
void SoapyDevice::activate()
{
    d_rx_stream = open_stream(rx);
    d_read_size = d_device->getStreamMTU(d_rx_stream.get());
    if (d_tx_gain_db) {
        d_tx_stream = open_stream(tx);
        d_write_size = std::clamp<size_t>(d_device->getStreamMTU(d_tx_stream.get()), 1, 16384);
        if (d_model == Model::lime) // it calibrates as the first stream starts
            d_device->setGain(tx, 0, std::max(*d_tx_gain_db, lime_calibration_gain_db));
    }
    for (const auto& stream : { d_tx_stream, d_rx_stream }) {
        const int result = stream ? d_device->activateStream(stream.get()) : 0;
        if (result != 0 && result != SOAPY_SDR_NOT_SUPPORTED)
            throw std::runtime_error(fmt::format("the radio does not start ({}); was it unplugged?",
                                                 SoapySDR::errToStr(result)));
    }
    if (!d_tx_gain_db)
        return;
    d_unmuted_db = *d_tx_gain_db;
    if (d_model == Model::lime) {
        d_device->setGain(tx, 0, *d_tx_gain_db);
        d_unmuted_db = d_device->getGain(tx, 0, "PAD");
    }
    mute(true);
}

SoapyDevice::Received SoapyDevice::read(std::span<phy::Sample> out)
{
    void* buffer = out.data();
    int flags = 0;
    long long time_ns = 0;
    const size_t room = d_read_size > 0 ? std::min(out.size(), d_read_size) : out.size();
    const int count = d_device->readStream(d_rx_stream.get(), &buffer, room, flags, time_ns);
    if (count <= 0) {
        d_lost_samples = d_lost_samples || count == SOAPY_SDR_OVERFLOW;
        if (count != SOAPY_SDR_OVERFLOW) // an unplugged Pluto times out at once
            std::this_thread::sleep_for(seconds(0.001));
        return {};
    }
    // A Lime reports no overflow here, but its timestamps jump.
    if (d_model == Model::lime && (flags & SOAPY_SDR_HAS_TIME) != 0) {
        const double sample_ns = 1e9 / d_rx.rate_hz;
        const auto jump_ns = static_cast<double>(time_ns - d_next_time_ns.value_or(time_ns));
        d_lost_samples = d_lost_samples || std::abs(jump_ns) > 4 * sample_ns;
        d_next_time_ns = time_ns + std::llround(count * sample_ns);
    }
    return { static_cast<size_t>(count), std::exchange(d_lost_samples, false) };
}

// Only the last attenuator moves. A Lime's overall gain also sets its baseband amplifier, which
// takes more USB requests and shifts the offset that it has calibrated.
void SoapyDevice::mute(bool muted)
{
    if (d_model != Model::other && (muted || d_unmuted_db > 0))
        d_device->setGain(tx, 0, d_model == Model::lime ? "PAD" : "PGA", muted ? 0 : d_unmuted_db);
}

size_t SoapyDevice::write(phy::SampleView samples, bool ends_burst)
{
    const void* buffer = samples.data();
    int flags = ends_burst ? SOAPY_SDR_END_BURST : 0;
    const int result = d_device->writeStream(d_tx_stream.get(), &buffer, samples.size(), flags);
    if (result == SOAPY_SDR_TIMEOUT || result == SOAPY_SDR_UNDERFLOW)
        return 0;
    if (result < 0)
        throw std::runtime_error(fmt::format("the radio cannot transmit ({}); was it unplugged?",
                                             SoapySDR::errToStr(result)));
    return std::min(static_cast<size_t>(result), samples.size());
}

void SoapyDevice::tune(int direction, const SoapySettings& settings)
{
    SoapySDR::Device& device = *d_device;
    device.setSampleRate(direction, 0,
                         choose_rate(device.getSampleRateRange(direction, 0), settings));

    const std::string& antenna = direction == rx ? settings.rx_antenna : settings.tx_antenna;
    if (!antenna.empty()) {
        const std::vector<std::string> antennas = device.listAntennas(direction, 0);
        require(contains(antennas, antenna),
                fmt::format("{}_antenna must be one of {}", direction == rx ? "rx" : "tx",
                            fmt::join(antennas, ", ")));
        device.setAntenna(direction, 0, antenna);
    }
    device.setFrequency(direction, 0, settings.oscillator_hz);

    const double width_hz = filter_margin * settings.width_hz;
    if (const auto filter_hz =
            nearest_in(device.getBandwidthRange(direction, 0), width_hz, width_hz))
        device.setBandwidth(direction, 0, *filter_hz);
}

void SoapyDevice::set_gains(const SoapySettings& settings)
{
    // An automatic gain would wind up in the silence between bursts.
    if (d_device->hasGainMode(rx, 0))
        d_device->setGainMode(rx, 0, false);
    const SoapySDR::Range rx_range = d_device->getGainRange(rx, 0);
    d_device->setGain(
        rx, 0,
        choose_gain("rx_gain", settings.rx_gain_db, rx_range.minimum(), rx_range.maximum(), 0.5));
    if (settings.receive_only)
        return;
    const SoapySDR::Range tx_range = d_device->getGainRange(tx, 0);
    d_tx_gain_db =
        choose_gain("tx_gain", settings.tx_gain_db, tx_range.minimum(), tx_range.maximum(), 0);
    if (d_model == Model::other) // the others get theirs for each burst
        d_device->setGain(tx, 0, *d_tx_gain_db);
}

void SoapyDevice::power_antenna()
{
    const SoapySDR::ArgInfoList settings = d_device->getSettingInfo();
    require(std::any_of(settings.begin(), settings.end(),
                        [](const auto& setting) { return setting.key == antenna_power_setting; }),
            "antenna_power needs a radio that has it, such as a HackRF or an RTL-SDR");
    require(!d_tx_gain_db, "antenna_power would stay on while this radio transmits");
    d_device->writeSetting(antenna_power_setting, "true");
    d_powers_antenna = true;
}

// Both are powered from the moment that they are opened, even to listen. A Pluto also has whatever
// gain it last had, and powers its oscillator down only when a transmit stream is closed.
void SoapyDevice::silence_transmitter()
{
    mute(true);
    if (d_model == Model::pluto)
        open_stream(tx);
}

std::shared_ptr<SoapySDR::Stream> SoapyDevice::open_stream(int direction)
{
    SoapySDR::Kwargs args;
    if (direction == rx && d_model == Model::pluto)
        args["bufflen"] =
            std::to_string(std::bit_ceil(static_cast<size_t>(pluto_buffer_s * d_rx.rate_hz)));
    if (direction == rx && d_device->getDriverKey() == "RTLSDR")
        args = { { "bufflen", rtlsdr_buffer_bytes }, { "buffers", rtlsdr_buffers } };
    SoapySDR::Stream* stream = d_device->setupStream(direction, SOAPY_SDR_CF32, { 0 }, args);
    return { stream, [device = d_device](SoapySDR::Stream* open) {
                try {
                    device->deactivateStream(open);
                    device->closeStream(open);
                } catch (const std::exception&) {
                    // The radio has been unplugged.
                }
            } };
}

} // namespace gr::hamnet70::io
