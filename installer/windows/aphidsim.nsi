; The setup program. package.py defines VERSION, NUMBERS, BUNDLE, PICTURES, OUTPUT and perhaps QUICK.

; Debian's NSIS can make a 64-bit setup, which needs no 32-bit Wine. Windows's makes a 32-bit one.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
  Target amd64-unicode
!else
  Target x86-unicode
!endif
!ifdef QUICK
  SetCompressor zlib
!else
  SetCompressor /SOLID lzma
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define ENTRIES "Software\Microsoft\Windows\CurrentVersion\Uninstall"
!define ENTRY "${ENTRIES}\APHIDSim"
; Version 1.0 was packed by Inno Setup.
!define INNO_ENTRY "${ENTRIES}\APHIDSim_is1"
!define ENDING "Software\Classes\.aphidsim"
!define TYPE "APHIDSim.Study"
!define WINDOW "$INSTDIR\aphidsim-window.exe"

Name APHIDSim
OutFile "${OUTPUT}"
BrandingText "APHIDSim ${VERSION}"
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
InstallDir "$LOCALAPPDATA\Programs\APHIDSim"

; The folder of the copy that is being replaced, if there is one.
Var Earlier

!define MUI_ICON "${PICTURES}/icon.ico"
!define MUI_UNICON "${PICTURES}/icon.ico"
!define MUI_WELCOMEFINISHPAGE_BITMAP "${PICTURES}/welcome.bmp"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE APHIDSim
!define MUI_LANGDLL_INFO "Language / 语言"
!define MUI_LANGDLL_REGISTRY_ROOT HKCU
!define MUI_LANGDLL_REGISTRY_KEY "${ENTRY}"
!define MUI_LANGDLL_REGISTRY_VALUENAME Language

!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!insertmacro MUI_PAGE_WELCOME
!define MUI_PAGE_CUSTOMFUNCTION_PRE SkipIfUpgrading
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE RequireUsableFolder
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(Removing)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE SimpChinese
!insertmacro MUI_RESERVEFILE_LANGDLL

!macro Text name english chinese
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_SIMPCHINESE} "${chinese}"
!macroend
!insertmacro Text Welcome \
  "This installs APHIDSim ${VERSION} for you alone, and needs no administrator.$\n$\nAn earlier version is replaced. Your studies, reports and preferences are kept." \
  "即将为当前用户安装 APHIDSim ${VERSION}，无需管理员权限。$\n$\n旧版本将被替换，您的项目文件、报告和偏好设置都会保留。"
!insertmacro Text Finished \
  "APHIDSim is in the Start menu. A double click on a saved study opens it too." \
  "可从“开始”菜单打开 APHIDSim，也可双击已保存的项目文件。"
!insertmacro Text Removing \
  "APHIDSim will be removed from this folder. Your studies, reports and preferences are kept." \
  "即将从此文件夹中卸载 APHIDSim。您的项目文件、报告和偏好设置都会保留。"
!insertmacro Text StillOpen \
  "APHIDSim is open. Save your work and close it, then try again." \
  "APHIDSim 正在运行。请保存并关闭后重试。"
!insertmacro Text Unwritable \
  "You cannot write to this folder. Choose another." \
  "无法写入此文件夹。请另选一个。"
!insertmacro Text Taken \
  "Another program is in this folder. Choose another." \
  "此文件夹中已有其他程序。请另选一个。"
!insertmacro Text OldWindows \
  "APHIDSim needs 64-bit Windows 10 or later." \
  "APHIDSim 需要 64 位 Windows 10 或更高版本。"
!insertmacro Text Study "APHIDSim study" "APHIDSim 项目"

VIProductVersion "${NUMBERS}"
VIAddVersionKey /LANG=0 ProductName APHIDSim
VIAddVersionKey /LANG=0 FileDescription "APHIDSim setup"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright "MIT licence"

!macro Refuse reason
  MessageBox MB_OK|MB_ICONEXCLAMATION "${reason}" /SD IDOK
  Abort
!macroend

; Windows lets nobody write to a program while it runs.
!macro RequireClosed program
  ${DoWhile} ${FileExists} "${program}"
    ClearErrors
    FileOpen $0 "${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(StillOpen)" /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Quit
    ${EndIf}
  ${Loop}
!macroend

; Only what is ours goes, since a user may keep files beside the program.
!macro RemoveProgram
  !insertmacro RequireClosed "${WINDOW}"
  !insertmacro RequireClosed "$INSTDIR\aphidsim.exe"
  RMDir /r "$INSTDIR\_internal"
  Delete "${WINDOW}"
  Delete "$INSTDIR\aphidsim.exe"
  ; Each build makes its own copy of the compiled models.
  FindFirst $0 $1 "$LOCALAPPDATA\APHIDSim\Cache\kernels-*"
  ${DoWhile} $1 != ""
    RMDir /r "$LOCALAPPDATA\APHIDSim\Cache\$1"
    FindNext $0 $1
  ${Loop}
  FindClose $0
  RMDir "$LOCALAPPDATA\APHIDSim\Cache"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Function .onInit
  !insertmacro MUI_LANGDLL_DISPLAY
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${RunningX64}
    !insertmacro Refuse "$(OldWindows)"
  ${EndIf}
  ReadRegStr $Earlier HKCU "${ENTRY}" InstallLocation
  ${If} $Earlier == ""
    ReadRegStr $Earlier HKCU "${INNO_ENTRY}" "Inno Setup: App Path"
  ${EndIf}
  ; There is one entry among the user's apps, so there is one copy.
  ${If} $Earlier != ""
  ${AndIf} ${FileExists} "$Earlier\aphidsim.exe"
    StrCpy $INSTDIR $Earlier
  ${Else}
    StrCpy $Earlier ""
  ${EndIf}
FunctionEnd

Function SkipIfUpgrading
  ${If} $Earlier != ""
    Abort
  ${EndIf}
FunctionEnd

Function RequireUsableFolder
  ; Other bundled programs have a folder of this name too. Ours has the uninstaller beside it
  ; from the start, so that a setup that was cut short can be run again.
  ${If} ${FileExists} "$INSTDIR\_internal\*.*"
  ${AndIfNot} ${FileExists} "$INSTDIR\aphidsim.exe"
  ${AndIfNot} ${FileExists} "$INSTDIR\uninstall-aphidsim.exe"
    !insertmacro Refuse "$(Taken)"
  ${EndIf}
  CreateDirectory "$INSTDIR"
  ClearErrors
  GetTempFileName $0 "$INSTDIR"
  ${If} ${Errors}
    !insertmacro Refuse "$(Unwritable)"
  ${EndIf}
  Delete $0
FunctionEnd

Section
  Call RequireUsableFolder
  SetOutPath "$INSTDIR"
  !insertmacro RemoveProgram
  WriteUninstaller "$INSTDIR\uninstall-aphidsim.exe"
  ReadRegStr $0 HKCU "${INNO_ENTRY}" "Inno Setup: App Path"
  ${If} $0 == $INSTDIR
    Delete "$INSTDIR\unins000.exe"
    Delete "$INSTDIR\unins000.dat"
    DeleteRegKey HKCU "${INNO_ENTRY}"
  ${EndIf}
  File /r "${BUNDLE}"

  CreateShortcut "$SMPROGRAMS\APHIDSim.lnk" "${WINDOW}"
  WriteRegStr HKCU "${ENDING}" "" "${TYPE}"
  WriteRegStr HKCU "Software\Classes\${TYPE}" "" "$(Study)"
  WriteRegStr HKCU "Software\Classes\${TYPE}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "Software\Classes\${TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${ENTRY}" DisplayName APHIDSim
  WriteRegStr HKCU "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${ENTRY}" DisplayIcon "${WINDOW},0"
  WriteRegStr HKCU "${ENTRY}" Publisher "The APHIDSim project"
  WriteRegStr HKCU "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${ENTRY}" Language $LANGUAGE
  WriteRegStr HKCU "${ENTRY}" UninstallString '"$INSTDIR\uninstall-aphidsim.exe"'
  WriteRegStr HKCU "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall-aphidsim.exe" /S'
  WriteRegDWORD HKCU "${ENTRY}" NoModify 1
  WriteRegDWORD HKCU "${ENTRY}" NoRepair 1
  SectionGetSize 0 $0
  WriteRegDWORD HKCU "${ENTRY}" EstimatedSize $0
SectionEnd

Function un.onInit
  !insertmacro MUI_UNGETLANGUAGE
FunctionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\LICENCE.txt"
  Delete "$INSTDIR\THIRD-PARTY-LICENCES.txt"
  Delete "$INSTDIR\uninstall-aphidsim.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\APHIDSim.lnk"
  ReadRegStr $0 HKCU "${ENDING}" ""
  ${If} $0 == "${TYPE}"
    DeleteRegKey HKCU "${ENDING}"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\${TYPE}"
  !insertmacro AnnounceFileTypes
  DeleteRegKey HKCU "${ENTRY}"
SectionEnd
