# dist.sh sets the variables, and runs nfpm in the top folder of the repository.
name: pointhost
arch: ${DEB_ARCH}
version: ${DEB_VERSION}
version_schema: none
section: misc
maintainer: The pointhost project <pointhost@example.org>
description: |-
  controller for railway points that follows EULYNX
  pointd runs a point under signed WebAssembly logic, which an MDM replaces
  without a restart. pointctl tests, signs and installs that logic.
depends:
  - systemd | systemd-sysusers
recommends:
  - systemd-timesyncd | time-daemon
umask: 0o022
contents:
  - {src: "${BINARIES}/pointd", dst: /usr/bin/pointd, expand: true, file_info: {mode: 0o755}}
  - {src: "${BINARIES}/pointctl", dst: /usr/bin/pointctl, expand: true, file_info: {mode: 0o755}}
  - {src: "${COMPLETIONS}/bash", dst: /usr/share/bash-completion/completions/pointctl, expand: true}
  - {src: "${COMPLETIONS}/zsh", dst: /usr/share/zsh/vendor-completions/_pointctl, expand: true}
  - {src: "${COMPLETIONS}/fish", dst: /usr/share/fish/vendor_completions.d/pointctl.fish, expand: true}
  - {src: "${MAN}/*.1.gz", dst: /usr/share/man/man1/, expand: true}
  - {src: "${MAN}/*.8.gz", dst: /usr/share/man/man8/, expand: true}
  - {src: cmd/pointd/packaging/pointd.service, dst: /usr/lib/systemd/system/pointd.service}
  - {src: cmd/pointd/packaging/pointhost.sysusers, dst: /usr/lib/sysusers.d/pointhost.conf}
  - {src: cmd/pointd/packaging/60-pointhost.rules, dst: /usr/lib/udev/rules.d/60-pointhost.rules}
  # The manual keeps the layout of the repository, so that its links work.
  - {src: README.md, dst: /usr/share/doc/pointhost/README.md}
  - {src: docs, dst: /usr/share/doc/pointhost/docs, type: tree}
  - {src: modules/conformance, dst: /usr/share/doc/pointhost/modules/conformance, type: tree}
  - {dst: /etc/pointhost, type: dir}
scripts:
  postinstall: cmd/pointd/packaging/postinst
  preremove: cmd/pointd/packaging/prerm
  postremove: cmd/pointd/packaging/postrm
