// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/file/record_file.h"
#include "mesh/node.h"

namespace gr::hamnet70::io {

/// What a mesh node remembers across restarts, in KEY.replay and KEY.contacts. Failures throw
/// std::runtime_error with the path and the cause.
class MeshState
{
public:
    explicit MeshState(const std::string& key_path);

    /// For the node's constructor. This object must outlive the node.
    mesh::StateSinks sinks();
    /// Call it once the key is locked, and before the node hears anything.
    void restore(mesh::Node& node, Time now) const;
    /// Call it before passing deliveries on, so that no restart can make one a second time.
    void commit(mesh::Node& node);

private:
    RecordFile d_replay;
    RecordFile d_contacts;
};

} // namespace gr::hamnet70::io
