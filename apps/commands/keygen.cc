// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "io/config/station_key.h"
#include "link/keys/handshake.h"

#include <fmt/core.h>

namespace gr::hamnet70::app::keygen_command {
namespace {

int run(Options& options)
{
    std::string path;
    bool show = false;
    options
        .describe(
            "Writes a station's new secret key to FILE, for its owner's eyes only, and prints the\n"
            "public key. An existing file is never replaced.\n\n"
            "A client names FILE as [client] key_file, and its digipeater gives the public key as\n"
            "[digipeater.clients.CALL] key. 'hamnet70 mesh keygen' makes keys for the mesh.")
        .positional("FILE", path)
        .flag("show", show, "print the public key of an existing FILE instead")
        .parse();

    const link::Key secret = show ? io::read_station_key(path) : link::new_secret_key();
    if (!show)
        io::create_station_key(path, secret);
    fmt::print("{}\n", to_hex(link::public_key_of(secret)));
    return 0;
}

const CommandRegistration registration({ "keygen", "Make a station's key", run });

} // namespace
} // namespace gr::hamnet70::app::keygen_command
