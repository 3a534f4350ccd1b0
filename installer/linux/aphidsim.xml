<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-aphidsim-study">
    <comment>APHIDSim study</comment>
    <comment xml:lang="zh_CN">APHIDSim 项目</comment>
    <sub-class-of type="application/zip"/>
    <icon name="aphidsim"/>
    <glob pattern="*.aphidsim"/>
  </mime-type>
</mime-info>
