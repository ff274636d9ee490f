id: hamnet70_pcap_sink
label: Hamnet70 PCAP Sink
category: '[Hamnet70]/Files'
flags: [python]

parameters:
- id: path
  label: File or FIFO
  dtype: file_save
  default: hamnet70.pcapng

inputs:
- {domain: message, id: in, optional: true}
- {domain: message, id: sent, optional: true}

asserts:
- ${ len(path) > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.pcap_sink(path=${path})

documentation: |-
  Writes frames as pcapng for Wireshark, which shows them with the dissector hamnet70.lua.

  in: frame PDUs (bytes, CRC included) from the Receiver. The keys modcod, esn0_db, cfo_hz and level_dbfs become the packet's comment.
  sent: frame PDUs on their way to the Transmitter; they are marked as outbound.

  A file is replaced when the flowgraph is built. For a live view, make a FIFO with "mkfifo NAME" and run "wireshark -k -i NAME". The block never waits for the reader: it holds 4096 frames, then drops the oldest.

  counters() gives written, dropped, write_errors and malformed_pdus.

file_format: 1
