// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "io/config/mesh_files.h"

#include <fmt/core.h>

namespace gr::hamnet70::app {
namespace {

int run(Options& options)
{
    std::string path;
    bool show = false;
    options
        .describe(
            "Writes a new private key to FILE, for its owner's eyes only, and prints the public\n"
            "key, which is the node's address. An existing file is never replaced.\n"
            "Such a file also serves as the key of a private channel.")
        .positional("FILE", path)
        .flag("show", show, "print the public key of an existing FILE instead")
        .parse();

    const mesh::Key key = show ? io::read_key_file(path) : mesh::crypto::random_key();
    if (!show)
        io::create_key_file(path, key);
    fmt::print("{}\n", to_hex(mesh::Identity(key).public_key()));
    return 0;
}

const CommandRegistration registration({ "mesh keygen", "Make a mesh node's key", run });

} // namespace
} // namespace gr::hamnet70::app
