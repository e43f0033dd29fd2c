# Marks this folder as a book that `outofsample build` can build, and gives its layout's version.
outofsample:
  format: 1

title: Out of Sample
author: the Out of Sample authors
copyright: "2026"

# Name the repository that holds this book, and each chapter gets Colab and Binder buttons:
# repository:
#   url: https://github.com/OWNER/NAME

# `outofsample build` executes the chapters with papermill before Jupyter Book sees them.
execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, smartquotes]

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_custom_sections: [[Attributes, params_style]]
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_download_button: false
    default_role: py:obj
    add_module_names: false
    toc_object_entries: false
    html_context: {default_mode: auto}
    html_domain_indices: false
    html_use_index: false
    bibtex_default_style: plain
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
