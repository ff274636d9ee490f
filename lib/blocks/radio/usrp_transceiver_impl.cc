// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/driver_transceiver.h"

#include <dlfcn.h>
#include <filesystem>
#include <gnuradio/hamnet70/usrp_transceiver.h>

namespace gr::hamnet70 {
namespace {

// Loading UHD costs every program that links it about 20 ms and 14 MB, so the code that needs it
// is a plug-in in a folder beside this library. It stays loaded, as UHD's threads outlive a device.
void open_usrp(const driver_config& config, const RadioPlan& plan, DriverBlocks& blocks)
{
    Dl_info library{};
    ::dladdr(reinterpret_cast<void*>(&open_usrp), &library);
    const auto path =
        std::filesystem::path(library.dli_fname).replace_filename("gnuradio-hamnet70") / "usrp.so";
    void* plugin = ::dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
    void* entry = plugin != nullptr ? ::dlsym(plugin, "hamnet70_open_usrp") : nullptr;
    if (entry == nullptr)
        throw std::runtime_error(std::string("USRP support is missing: ") + ::dlerror());
    reinterpret_cast<OpenDriver*>(entry)(config, plan, blocks);
}

} // namespace

usrp_transceiver::sptr usrp_transceiver::make(const driver_config& config)
{
    return make_driver_transceiver<usrp_transceiver>("usrp_transceiver", config, open_usrp);
}

} // namespace gr::hamnet70
