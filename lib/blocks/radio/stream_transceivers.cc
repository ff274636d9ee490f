// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/transceiver_of.h"
#include "common/require.h"
#include "io/drivers/pluto_device.h"
#include "io/drivers/soapy_device.h"
#include "io/radio/stream_radio.h"

#include <dlfcn.h>
#include <filesystem>
#include <gnuradio/hamnet70/pluto_transceiver.h>
#include <gnuradio/hamnet70/soapy_transceiver.h>
#include <gnuradio/hamnet70/usrp_transceiver.h>

namespace gr::hamnet70 {
namespace {

using FindDriver = std::function<io::OpenDriver(const driver_config&, const io::RadioPlan&)>;

/// `guarded_as` is the guardian's name for a kind of radio that stays on if its program is killed.
template <typename Block>
typename Block::sptr make_stream_transceiver(const std::string& name,
                                             const driver_config& config,
                                             io::Ptt::Kind own_line,
                                             const std::string& guarded_as,
                                             const FindDriver& find_driver)
{
    io::RadioPlan plan(config.radio, own_line);
    plan.controls.rx_gain_db = config.rx_gain;
    plan.controls.tx_gain_db = config.tx_gain;
    require_range("padding_s", config.padding_s, 0, 0.1);
    return gnuradio::make_block_sptr<TransceiverOf<Block>>(name, plan, [&] {
        auto guardian = guarded_as.empty() || config.radio.receive_only
                            ? nullptr
                            : std::make_unique<io::RadioGuardian>(guarded_as, config.args);
        return std::make_unique<io::StreamRadio>(find_driver(config, plan), std::move(guardian),
                                                 seconds(config.padding_s));
    });
}

template <typename Device>
io::OpenDriver opener_of(const driver_config& config, const io::RadioPlan& plan)
{
    return [=] { return std::make_unique<Device>(config, plan); };
}

// Loading UHD costs every program that links it about 20 ms and 14 MB, so the code that needs it
// is a plug-in in a folder beside this library. It stays loaded, as UHD's threads outlive a device.
io::OpenDriver find_usrp(const driver_config& config, const io::RadioPlan& plan)
{
    Dl_info library{};
    ::dladdr(reinterpret_cast<void*>(&find_usrp), &library);
    const auto path =
        std::filesystem::path(library.dli_fname).replace_filename("gnuradio-hamnet70") / "usrp.so";
    void* plugin = ::dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* entry = plugin != nullptr ? ::dlsym(plugin, "hamnet70_find_usrp") : nullptr;
    if (entry == nullptr)
        throw std::runtime_error(std::string("USRP support is missing: ") + ::dlerror());
    io::OpenDriver open;
    reinterpret_cast<io::FindUsrp*>(entry)(config, plan, open);
    return open;
}

} // namespace

pluto_transceiver::sptr pluto_transceiver::make(const driver_config& config)
{
    return make_stream_transceiver<pluto_transceiver>(
        "pluto_transceiver", config, io::Ptt::Kind::none, "pluto", opener_of<io::PlutoDevice>);
}

soapy_transceiver::sptr soapy_transceiver::make(const driver_config& config)
{
    return make_stream_transceiver<soapy_transceiver>(
        "soapy_transceiver", config, io::Ptt::Kind::none, "soapy", opener_of<io::SoapyDevice>);
}

usrp_transceiver::sptr usrp_transceiver::make(const driver_config& config)
{
    require(!config.radio.antenna_power, "antenna_power: a USRP has none");
    return make_stream_transceiver<usrp_transceiver>("usrp_transceiver", config,
                                                     io::Ptt::Kind::usrp_gpio, "", find_usrp);
}

} // namespace gr::hamnet70
