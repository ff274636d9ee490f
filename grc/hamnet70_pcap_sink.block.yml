id: hamnet70_pcap_sink
label: Hamnet70 PCAP Sink
category: '[Hamnet70]/Files'
flags: [python]

parameters:
- id: path
  label: File or FIFO
  dtype: file_save
  default: hamnet70.pcapng
- id: max_bytes
  label: New File After (bytes)
  dtype: real
  default: '0'
  hide: part

inputs:
- {domain: message, id: in, optional: true}
- {domain: message, id: sent, optional: true}

asserts:
- ${ len(path) > 0 }

templates:
  imports: from gnuradio import hamnet70
  make: hamnet70.pcap_sink(path=${path}, max_bytes=${max_bytes})

file_format: 1
