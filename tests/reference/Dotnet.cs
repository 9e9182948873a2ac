using System;
using System.IO;
using System.Text;
using System.Xml;
using System.Xml.Xsl;

/// <summary>
/// Runs each line of standard input as a stylesheet, and prints its output, or "!" for an error. The argument is the
/// input.
/// </summary>
static class Dotnet
{
    static void Main(string[] arguments)
    {
        var lines = new StreamReader(Console.OpenStandardInput(), Encoding.UTF8);
        using (var output = new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)))
        {
            for (string line; (line = lines.ReadLine()) != null;)
            {
                try
                {
                    var transform = new XslCompiledTransform();
                    var result = new StringWriter();
                    transform.Load(XmlReader.Create(new StringReader(line)), XsltSettings.Default, new XmlUrlResolver());
                    transform.Transform(XmlReader.Create(new StringReader(arguments[0])), null, result);
                    output.WriteLine(result);
                }
                catch (Exception)
                {
                    output.WriteLine("!");
                }
            }
        }
    }
}
