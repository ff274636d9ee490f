// SPDX-License-Identifier: GPL-3.0-or-later
#include "cli/options.h"
#include "common/require.h"
#include "io/config/mesh_files.h"

#include <fmt/core.h>

namespace gr::hamnet70::app::mesh_keygen_command {
namespace {

std::string written_as(const std::string& format, const mesh::Key& secret)
{
    const mesh::PublicKey key = mesh::Identity(secret).public_key();
    if (format == "hex")
        return to_hex(key);
    if (format == "base58")
        return mesh::address_text(key);
    if (format == "uri")
        return std::string(mesh::node_scheme) + mesh::address_text(key);
    require(format == "channel-uri", "--format must be hex, base58, uri or channel-uri");
    return std::string(mesh::channel_key_scheme) + mesh::address_text(secret);
}

int run(Options& options)
{
    std::string path;
    bool show = false;
    std::string format = "hex";
    options
        .describe(
            "Writes a new private key to FILE, for its owner's eyes only, and prints the public\n"
            "key, which is the node's address. An existing file is never replaced.\n"
            "Such a file also serves as the key of a private channel.")
        .positional("FILE", path)
        .flag("show", show, "print the public key of an existing FILE instead")
        .text("format", "FORMAT", format,
              "hex, base58 or uri; or channel-uri, which gives the SECRET for a channel's members")
        .parse();

    const mesh::Key key = show ? io::read_key_file(path) : mesh::crypto::new_secret_key();
    const std::string text = written_as(format, key);
    if (!show)
        io::create_key_file(path, key);
    fmt::print("{}\n", text);
    return 0;
}

const CommandRegistration registration({ "mesh keygen", "Make a mesh node's key", run });

} // namespace
} // namespace gr::hamnet70::app::mesh_keygen_command
